"""What the benchmarks of one run share. Each part is made when first needed; slow ones are kept in .cache/."""

import compileall
import shutil
import sys
import sysconfig
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import TypeVar

import orjson

from benchmarks.harness.processes import KIJUN, ROOT, Command, run
from benchmarks.harness.snow import snow_rule_of
from benchmarks.national import Nation
from benchmarks.national_grids import Land
from criteria.rules.area import Area
from criteria.rules.files import format_area
from criteria.rules.ruleset import digest
from criteria.rules.writing import area_data
from deploy.kafka.launcher import Cluster, jars

PEERS = ROOT / "benchmarks" / "peers"
CACHE = ROOT / ".cache" / "benchmarks"
SHARED = ROOT.parent / "shared" / "data"
TENTH = Nation(areas=177, stations=130, offices=6)

T = TypeVar("T")


class Bench(ExitStack):
    def __init__(self, quick: bool, cache: Path = CACHE) -> None:
        super().__init__()
        self.quick = quick
        self.nation = TENTH if quick else Nation()
        self.scratch = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="kijun-bench-")))
        self._cache = cache

    def size(self, *, full: T, quick: T) -> T:
        return quick if self.quick else full

    def of(self, nation: Nation) -> "Bench":
        """For another nation, on the same broker."""
        other = self.enter_context(Bench(self.quick, self._cache))
        other.nation, other.broker = nation, self.broker
        return other

    @property
    def kijun(self) -> Command:
        """With a cache of parsed rules that is this run's own."""
        return "/usr/bin/env", f"XDG_CACHE_HOME={self.rule_cache}", *KIJUN

    @property
    def rule_cache(self) -> Path:
        return self.scratch / "cache"

    @cached_property
    def broker(self) -> str:
        # Compaction is put off, so that a changelog keeps all that was written to it.
        settings = {"log.cleaner.backoff.ms": 24 * 3600 * 1000}
        return self.enter_context(Cluster(heap="1g", quick_start=False, settings=settings)).address

    @cached_property
    def areas(self) -> list[Area]:
        return Land(self.nation).with_positions(self.nation.rules())

    @cached_property
    def criteria(self) -> Path:
        def write(directory: Path) -> None:
            for area in self.areas:
                (directory / f"{area.code}.yaml").write_text(f"# Generated.\n{format_area(area)}", "utf-8")

        return self._kept("rules", list(map(area_data, self.areas)), write)

    @cached_property
    def snow_rules(self) -> Path:
        path = self.scratch / "snow-rules.json"
        path.write_bytes(orjson.dumps(list(map(snow_rule_of, self.areas))))
        return path

    @cached_property
    def peer_python(self) -> Path:
        def install(directory: Path) -> None:
            run(sys.executable, "-m", "venv", directory)
            run(directory / "bin/python", "-m", "pip", "install", "--requirement", requirements)

        requirements = PEERS / "requirements.txt"
        return self._kept("venv", [sys.version, requirements.read_text()], install) / "bin/python"

    @cached_property
    def peer_classpath(self) -> str:
        def build(directory: Path) -> None:
            shutil.copytree(project, directory, dirs_exist_ok=True)
            run("mvn", "--batch-mode", "--quiet", "--file", directory / "pom.xml", "compile")

        project = PEERS / "kafka_streams"
        libraries = jars(project / "pom.xml")
        sources = [path.read_text() for path in (project / "pom.xml", *sorted(project.rglob("*.java")))]
        return f"{self._kept('java', sources, build) / 'target/classes'}:{libraries / '*'}"

    def _kept(self, name: str, inputs: object, fill: Callable[[Path], None]) -> Path:
        directory = self._cache / f"{name}-{digest(inputs)}"
        if not (whole := directory.with_suffix(".whole")).exists():
            print(f"Making {directory}, once...", file=sys.stderr)
            shutil.rmtree(directory, ignore_errors=True)
            directory.mkdir(parents=True)
            fill(directory)
            whole.touch()
        return directory


def compile_bytecode() -> None:
    """What pip installs has it, as the peers do. A checkout may not, nor what uv installs."""
    for directory in (
        ROOT / "criteria",
        ROOT / "streams",
        ROOT / "benchmarks",
        sysconfig.get_path("purelib"),
    ):
        compileall.compile_dir(directory, quiet=2)
