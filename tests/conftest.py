"""Fixtures for tests of the whole program. tests/harness/__init__.py shows how they are used.

The tests run in a network of their own that has no way out, so fetch what they need before they start.
"""

import os

import pytest

pytest.register_assert_rewrite("harness")

from harness import Master, Rig  # noqa: E402
from harness.hints import undeclared_hints  # noqa: E402

# isort: split
from drive402 import Error, _network  # noqa: E402

USER = os.geteuid()


@pytest.hookimpl(tryfirst=True)
def pytest_configure(config):
    config.addinivalue_line("markers", "hints(*codes): the hints that this test's master may draw")
    try:
        _network.enter_as(0, 0)  # some tests need to be root, if only of a namespace
    except Error as error:
        raise pytest.UsageError(str(error)) from error
    os.environ.setdefault("LOGNAME", f"uid{USER}")  # or pytest would take root's temporary folder for ours


@pytest.fixture
def start_rig(request):
    """Takes the arguments of Rig. The log of a failed test is shown. A crash of the program fails the test, and so does
    a hint that it has not declared with @pytest.mark.hints."""
    rigs = []

    def start(*models, **settings):
        rigs.append(Rig(*models, **settings))
        return rigs[-1]

    yield start
    statuses = [rig.stop() for rig in rigs if rig.process.returncode is None]
    for rig in rigs:
        print(rig.log)
    assert not any(statuses), "drive402 did not end cleanly"
    declared = [code for mark in request.node.iter_markers("hints") for code in mark.args]
    hints = [hint for rig in rigs for hint in undeclared_hints(rig, declared)]
    assert not hints, "mend the test's master, or declare its mistakes with @pytest.mark.hints(CODE, ...)"


@pytest.fixture
def start_master(start_rig):
    masters = []

    def start(rig):
        masters.append(Master(rig))
        return masters[-1]

    yield start
    for master in masters:
        master.close()
