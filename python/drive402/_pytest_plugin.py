"""The fixture. pytest loads this wherever the package is installed, so it does nothing until a test asks."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any

import pytest

from ._rig import Rig


@pytest.fixture
def start_rig() -> Iterator[Callable[..., Rig]]:
    """Starts drives, with the arguments of drive402.Rig, and stops them after the test. A failure shows their log."""
    with ExitStack() as rigs:

        def start(*drives: Any, **settings: Any) -> Rig:
            rig = Rig(*drives, **settings)
            rigs.callback(lambda: print(rig.log, end=""))
            return rigs.enter_context(rig)

        yield start
