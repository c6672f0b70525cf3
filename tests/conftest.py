"""Fixtures for tests of the whole program. tests/harness/__init__.py shows how they are used.

The tests run in a network of their own that has no way out, so fetch what they need before they start.
"""

import pytest

pytest.register_assert_rewrite("harness")

from harness import Master, Rig  # noqa: E402
from harness.network import enter_private_network  # noqa: E402


@pytest.hookimpl(tryfirst=True)
def pytest_configure():
    try:
        enter_private_network()
    except OSError as error:
        raise pytest.UsageError(
            f"the tests need a private network ({error}); `drive402 run servo -- true` says how to allow one"
        ) from error


@pytest.fixture
def start_rig():
    """Takes the arguments of Rig. The log of a failed test is shown, and a crash of the program fails the test."""
    rigs = []

    def start(*models, **settings):
        rigs.append(Rig(*models, **settings))
        return rigs[-1]

    yield start
    statuses = [rig.stop() for rig in rigs if rig.process.returncode is None]
    for rig in rigs:
        print(rig.log)
    assert not any(statuses), "drive402 did not end cleanly"


@pytest.fixture
def start_master(start_rig):
    masters = []

    def start(rig):
        masters.append(Master(rig))
        return masters[-1]

    yield start
    for master in masters:
        master.close()
