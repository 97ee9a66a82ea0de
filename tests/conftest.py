import json
import os

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def cli(capfd):
    """Runs the command line, and gives its status and output; with --json, the parsed output."""
    from certify.cli import main

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        out, run.err = capfd.readouterr()
        assert "Traceback" not in run.err and "internal error" not in run.err, run.err
        return status, json.loads(out) if "--json" in arguments else out

    return run
