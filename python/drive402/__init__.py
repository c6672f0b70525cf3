"""Virtual CiA 402 motor drives for testing a master. docs/python.md is the reference.

with drive402.Rig("servo", plant={"load_torque_nm": 0.1}) as rig:
    my_master.home(rig.iface)
    assert rig.plant(1)["speed_rpm"] == pytest.approx(0, abs=1)
    rig.assert_no_hints()
"""

from ._errors import Error, Refused
from ._network import enter_private_network
from ._remote import Event, Remote
from ._rig import Rig

__all__ = ["Error", "Event", "Refused", "Remote", "Rig", "enter_private_network"]
