"""A real broker as a provider runs it: ACLs, a policy on settings, 1 MB messages, and nothing made unasked."""

import shutil
import subprocess
from pathlib import Path

import pytest

from deploy.kafka.launcher import Cluster, jars, missing_tools
from tests.conftest import unavailable
from tests.kafka import Installation

SETTINGS = {
    "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
    "super.users": "User:ANONYMOUS",  # the plain listener, which is the administrator's
    "create.topic.policy.class.name": "RentedPolicy",
    "auto.create.topics.enable": "false",
    "message.max.bytes": 1_000_000,
}


@pytest.fixture(scope="package")
def certificate(tmp_path_factory):
    """Of `CN=worker`, with its key in the same file."""
    if missing := missing_tools() + ["openssl"] * (not shutil.which("openssl")):
        unavailable(f"needs {' and '.join(missing)}")
    directory = tmp_path_factory.mktemp("client")
    request = (
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=worker -keyout key -out cert"
    )
    subprocess.run(["openssl", *request.split()], cwd=directory, check=True, capture_output=True)
    (both := directory / "both").write_text(
        (directory / "cert").read_text() + (directory / "key").read_text()
    )
    return both


@pytest.fixture(scope="package")
def provider(certificate, tmp_path_factory):
    classes, policy = tmp_path_factory.mktemp("policy"), Path(__file__).with_name("RentedPolicy.java")
    javac = "java", "-XX:TieredStopAtLevel=1", "-m", "jdk.compiler/com.sun.tools.javac.Main"  # a JRE has this
    (clients,) = jars().glob("kafka-clients-*.jar")
    subprocess.run([*javac, "-cp", clients, "-d", classes, policy], check=True)
    with Cluster(
        secure=True,
        settings=SETTINGS,
        trusted=certificate.with_name("cert"),
        plain_users=("feeder", "notifier", "reader"),
        plugins=classes,
    ) as cluster:
        yield cluster


@pytest.fixture
def admin(provider, tmp_path):
    """A fresh prefix, with every right."""
    with Installation(provider.address, tmp_path) as installation:
        yield installation


@pytest.fixture
def login(provider, admin, certificate, tmp_path):
    """The same installation as a role reaches it: the worker by its certificate, the others by PLAIN."""
    (password := tmp_path / "password").write_text(provider.password)

    def as_role(role):
        installation = admin.enter_context(Installation(provider.address, tmp_path))
        if role == "worker":
            way = [provider.mutual_address, "--tls-cert", certificate]
        else:
            way = [provider.secure_address, "--sasl-mechanism", "PLAIN", "--sasl-username", role]
            way += ["--sasl-password-file", password]
        installation.options = ["--prefix", admin.prefix, "--tls-ca", provider.ca_file, "--broker", *way]
        return installation

    return as_role
