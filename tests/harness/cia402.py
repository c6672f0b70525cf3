"""The standard's names, written down apart from the firmware's."""

from enum import Enum, IntEnum, IntFlag

# An object is an index, (index, sub-index), "6099:01", or one of these names.
Address = int | tuple[int, int] | str

NAMES = {
    "error_code": 0x603F,
    "controlword": 0x6040,
    "statusword": 0x6041,
    "mode": 0x6060,
    "mode_display": 0x6061,
    "position_demand": 0x6062,
    "position": 0x6064,
    "velocity_demand": 0x606B,
    "velocity": 0x606C,
    "target_torque": 0x6071,
    "max_torque": 0x6072,
    "torque": 0x6077,
    "target_position": 0x607A,
    "profile_velocity": 0x6081,
    "profile_acceleration": 0x6083,
    "profile_deceleration": 0x6084,
    "homing_method": 0x6098,
    "position_offset": 0x60B0,
    "velocity_offset": 0x60B1,
    "torque_offset": 0x60B2,
    "probe_function": 0x60B8,
    "probe_status": 0x60B9,
    "probe1_rising": 0x60BA,
    "following_error": 0x60F4,
    "digital_inputs": 0x60FD,
    "target_velocity": 0x60FF,
}


def resolve(address: Address) -> tuple[int, int]:
    if isinstance(address, tuple):
        return address
    if isinstance(address, int):
        return address, 0
    if address in NAMES:
        return NAMES[address], 0
    index, _, sub = address.partition(":")
    return int(index, 16), int(sub or "0", 16)


def spell(address: Address) -> str:
    return "{:04X}:{:02X}".format(*resolve(address))


class Mode(IntEnum):
    PP = 1
    PV = 3
    PT = 4
    HOMING = 6
    CSP = 8
    CSV = 9
    CST = 10


class Control(IntFlag):
    QUICK_STOP = 0x02
    SHUTDOWN = 0x06
    SWITCH_ON = 0x07
    ENABLE = 0x0F
    START = 1 << 4
    IMMEDIATE = 1 << 5
    RELATIVE = 1 << 6
    FAULT_RESET = 1 << 7
    HALT = 1 << 8
    BLEND = 1 << 9


class Status(IntFlag):
    FAULT = 1 << 3
    WARNING = 1 << 7
    TARGET_REACHED = 1 << 10
    LIMIT_ACTIVE = 1 << 11
    BIT_12 = 1 << 12
    BIT_13 = 1 << 13


class State(Enum):
    """The statusword's mask and pattern."""

    NOT_READY = (0x4F, 0x00)
    SWITCH_ON_DISABLED = (0x4F, 0x40)
    READY_TO_SWITCH_ON = (0x6F, 0x21)
    SWITCHED_ON = (0x6F, 0x23)
    OPERATION_ENABLED = (0x6F, 0x27)
    QUICK_STOP_ACTIVE = (0x6F, 0x07)
    FAULT_REACTION_ACTIVE = (0x4F, 0x0F)
    FAULT = (0x4F, 0x08)

    @classmethod
    def of(cls, statusword: int) -> "State":
        for state in cls:
            if statusword & state.value[0] == state.value[1]:
                return state
        raise ValueError(f"the statusword 0x{statusword:04X} shows no state")
