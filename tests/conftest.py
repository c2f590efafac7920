import logging
import os
import tempfile

import pytest
from hypothesis import HealthCheck, Phase, settings

# Set before pytest-xdist starts its workers, so that they and all subprocesses share compiled programs.
if "SSPJAX_TEST_CACHE" not in os.environ:
    _cache = tempfile.TemporaryDirectory(prefix="sspjax-tests-")
    os.environ["SSPJAX_TEST_CACHE"] = _cache.name
os.environ["SSPJAX_CACHE_DIR"] = os.environ["SSPJAX_TEST_CACHE"]
os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")

# A drawn seed has no simpler form, so shrinking would only cost time.
settings.register_profile(
    "ci",
    phases=[Phase.explicit, Phase.generate],
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("ci")


@pytest.fixture
def in_tmp(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(autouse=True)
def no_hidden_failure(request, caplog):
    """The solver survives an internal error, and logs it. A test does not."""
    yield
    errors = [r for r in caplog.get_records("call") if r.name.startswith("sspjax") and r.levelno >= logging.ERROR]
    assert bool(errors) == ("internal_error" in request.keywords), caplog.text
