"""pysoem, in the test's own process."""

from collections.abc import Callable, Iterator
from contextlib import closing

import pytest
from drive402 import Rig
from ethercat_axis import ENABLE, Axis, AxisError


@pytest.fixture
def rig(start_rig: Callable[..., Rig]) -> Rig:
    return start_rig("servo", plant={"position_rev": 0})


@pytest.fixture
def axis(rig: Rig) -> Iterator[Axis]:
    with closing(Axis(rig.iface)) as axis:
        yield axis


@pytest.mark.parametrize("load_nm", [0, -0.3])
def test_the_shaft_arrives(rig: Rig, axis: Axis, load_nm: float) -> None:
    axis.enable()
    rig.plant(1, load_torque_nm=load_nm)
    axis.move_by(2, seconds=0.5)
    assert rig.plant(1)["position_rev"] == pytest.approx(2, abs=0.005)
    rig.assert_no_hints()


def test_a_jam_is_noticed(rig: Rig, axis: Axis) -> None:
    axis.enable()
    rig.plant(1, jammed=True)
    with pytest.raises(AxisError, match="fault"):
        axis.move_by(10, seconds=1)
    assert rig.get(1, 0x603F) == 0x8611  # following error


def test_a_pulled_cable_is_noticed(rig: Rig, axis: Axis) -> None:
    axis.enable()
    rig.bus(break_after=0)
    with pytest.raises(AxisError, match="does not answer"):
        axis.exchange(ENABLE, axis.position, timeout_us=10_000)


def test_skipping_the_enable_sequence_is_explained(rig: Rig, axis: Axis) -> None:
    with rig.expect_hint("enable-sequence"):
        for _ in range(200):
            axis.exchange(ENABLE, axis.position)
    assert rig.status()["drives"][0]["axes"][0]["state"] == "Switch on disabled"
