"""python-canopen, in the test's own process."""

from collections.abc import Callable

import canopen
import pytest
from drive402 import Rig


def test_a_profile_move_arrives(start_rig: Callable[..., Rig]) -> None:
    rig = start_rig("servo", bus="canopen", plant={"position_rev": 0})
    with canopen.Network(rig.can_bus()).connect() as network:
        node = network.add_node(1)
        node.sdo.RESPONSE_TIMEOUT = 10

        def write(index: int, size: int, value: int) -> None:
            node.sdo.download(index, 0, value.to_bytes(size, "little"))

        node.nmt.state = "OPERATIONAL"
        write(0x6060, 1, 1)  # profile position mode
        for controlword in 0x06, 0x07, 0x0F:
            write(0x6040, 2, controlword)
        rig.step(0.2)
        write(0x607A, 4, 15_000)
        write(0x6040, 2, 0x1F)
        rig.step(2)
    assert rig.plant(1)["position_rev"] == pytest.approx(1.5, abs=0.005)
    rig.assert_no_hints()
