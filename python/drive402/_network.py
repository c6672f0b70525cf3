"""A network of this process's own, in which an ordinary user may make interfaces and open raw sockets."""

import ctypes
import fcntl
import os
import socket
import struct
from pathlib import Path

from ._errors import Error

CLONE_NEWUSER, CLONE_NEWNET = 0x1000_0000, 0x4000_0000
SIOCSIFFLAGS, IFF_UP = 0x8914, 1
PR_CAP_AMBIENT, PR_CAP_AMBIENT_RAISE = 47, 2
CAPABILITY_VERSION_3 = 0x2008_0522
CAP_NET_BIND_SERVICE, CAP_NET_ADMIN, CAP_NET_RAW, CAP_SYS_ADMIN = 10, 12, 13, 21
# With the last, a child such as a worker of pytest-xdist can make a network of its own although it has threads.
POWERS = (CAP_NET_BIND_SERVICE, CAP_NET_ADMIN, CAP_NET_RAW, CAP_SYS_ADMIN)

TOO_LATE = (
    "a private network can only be made while the process has one thread, and this one has {}. Call "
    "drive402.enter_private_network() before importing numpy or starting a thread; under pytest, at the top of the "
    "outermost conftest.py"
)
FORBIDDEN = "this system does not let us make a private network ({}); `drive402 run servo -- true` says how to allow it"

_libc = ctypes.CDLL(None, use_errno=True)
_entered: set[str] = set()


def enter_private_network() -> None:
    """Moves the caller, and the threads and processes that it starts later, to a network with only a loopback.

    There is no way back, and a second call does nothing. It needs no root, but an ordinary user must call it while the
    process has one thread. The user and group ids stay as they are.
    """
    enter_as(os.geteuid(), os.getegid())


def enter_as(user: int, group: int) -> None:
    """The ids are those to have inside, if a user namespace is needed."""
    try:
        if _present_network() in _entered:
            return
        if not _may_manage_networks() or _libc.unshare(CLONE_NEWNET) != 0:
            _enter_user_namespace(user, group)
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as kernel:
            fcntl.ioctl(kernel, SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", IFF_UP))
        _entered.add(_present_network())
    except OSError as error:
        raise Error(FORBIDDEN.format(error.strerror)) from error


def _present_network() -> str:
    return os.readlink("/proc/thread-self/ns/net")


def _check(result: int) -> None:
    if result != 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


def _capabilities() -> "tuple[ctypes.Array[ctypes.c_uint32], ctypes.Array[ctypes.c_uint32]]":
    """The kernel's header, and its sets: effective, permitted and inheritable, for each half of 64 bits."""
    header, sets = (ctypes.c_uint32 * 2)(CAPABILITY_VERSION_3, 0), (ctypes.c_uint32 * 6)()
    _check(_libc.capget(header, sets))
    return header, sets


def _may_manage_networks() -> bool:
    effective = _capabilities()[1][0]
    return all(effective >> power & 1 for power in (CAP_NET_ADMIN, CAP_NET_RAW))


def _enter_user_namespace(user: int, group: int) -> None:
    outer_user, outer_group = os.geteuid(), os.getegid()
    if (threads := len(os.listdir("/proc/self/task"))) > 1:
        raise Error(TOO_LATE.format(threads))
    _check(_libc.unshare(CLONE_NEWUSER | CLONE_NEWNET))
    Path("/proc/self/setgroups").write_text("deny")
    Path("/proc/self/uid_map").write_text(f"{user} {outer_user} 1")
    Path("/proc/self/gid_map").write_text(f"{group} {outer_group} 1")
    if user != 0:
        _pass_on_powers()


def _pass_on_powers() -> None:
    """Ambient capabilities outlive exec. They act only in our own namespaces."""
    header, sets = _capabilities()
    sets[2] |= sum(1 << power for power in POWERS)
    _check(_libc.capset(header, sets))
    for power in POWERS:
        _check(_libc.prctl(PR_CAP_AMBIENT, *map(ctypes.c_ulong, (PR_CAP_AMBIENT_RAISE, power, 0, 0))))
