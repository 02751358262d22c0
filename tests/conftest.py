import pytest
from hypothesis import HealthCheck, settings

from fixdec_client import Client
from fixdec_core.engine import load_engine
from tests.support.tools import missing

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def _engine(name):
    try:
        return load_engine(name)
    except ValueError:
        missing("the kernel")


@pytest.fixture(scope="session", params=["reference", "kernel"])
def engine(request):
    """Each engine in turn."""
    return _engine(request.param)


@pytest.fixture(scope="session")
def kernel():
    return _engine("kernel")


@pytest.fixture(scope="session")
def client(engine):
    """A Client that computes in this process, on each engine in turn."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FIXDEC_ENGINE", engine.name)
        return Client()
