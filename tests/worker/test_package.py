import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]


def test_the_wheel_runs_the_demo_outside_the_checkout(tmp_path):
    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    pip, python = (sys.executable, "-m", "pip"), tmp_path / "venv/bin/python"
    run(*pip, "wheel", "--no-deps", "--no-build-isolation", "--no-index", CHECKOUT)
    venv.create(tmp_path / "venv")
    run(*pip, "--python", python, "install", "--no-deps", "--no-index", *tmp_path.glob("kijun-*.whl"))
    # The dependencies are borrowed. A path added this way has its own .pth files, and so the checkout, ignored.
    (packages,) = tmp_path.glob("venv/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))

    assert str(packages) in run(python, "-c", "import criteria; print(criteria.__file__)")
    shown = run(tmp_path / "venv/bin/kijun", "demo", "--exit")
    assert "大雪警報" in shown and "特別警報" in shown
