"""Uses SocketCAN as programs do, and prints what it sees as JSON. Run it as the command of a `servo` on CAN.

It needs only the standard library, so that it also runs in a small virtual machine with a real kernel.
"""

import errno
import fcntl
import json
import os
import socket
import struct
import time

NAME = os.environ["DRIVE402_CAN"]
FRAME, CYCLIC = struct.Struct("=IB3x8s"), struct.Struct("@3I4l2I0q")
EXTENDED, REMOTE, INVERTED = 1 << 31, 1 << 30, 1 << 29
FILTER, LOOPBACK, RECEIVE_OWN, JOIN_FILTERS = 1, 3, 4, 6
SO_TIMESTAMP, SO_TIMESTAMPNS, SO_TIMESTAMPING, SIOCGSTAMP = 29, 35, 37, 0x8906
TX_SETUP, TX_DELETE, TX_READ, TX_SEND = 1, 2, 3, 4
START = 1 | 2  # SETTIMER, STARTTIMER
REQUEST = FRAME.pack(0x601, 8, bytes.fromhex("4000100000000000"))


def frame(can_id, data=b""):
    return FRAME.pack(can_id, len(data), data)


def raw(options=None, name=NAME):
    opened = socket.socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW)
    opened.bind((name,))
    opened.settimeout(30)
    for option, value in (options or {}).items():
        opened.setsockopt(socket.SOL_CAN_RAW, option, value)
    return opened


def filters(*pairs):
    return b"".join(struct.pack("=II", *pair) for pair in pairs)


def next_id(reader):
    return FRAME.unpack(reader.recv(FRAME.size))[0]


def waiting(*readers):
    """What each has been given by the time that the drive has answered a new request."""
    with raw({FILTER: filters((0x581, 0x7FF))}) as asker:
        for _ in range(2):  # by the second answer, the first has reached everyone
            asker.send(REQUEST)
            asker.recv(FRAME.size)
    found = []
    for reader in readers:
        reader.setblocking(False)
        found.append([])
        try:
            while True:
                found[-1].append(FRAME.unpack(reader.recv(FRAME.size)))
        except BlockingIOError:
            reader.settimeout(30)
    return [[f"{i:X}#{data[:size].hex()}" for i, size, data in each if i not in (0x601, 0x581)] for each in found]


def outcome(action, *arguments):
    try:
        action(*arguments)
    except OSError as error:
        return errno.errorcode[error.errno]
    return "ok"


def answer():
    with raw(name="") as anywhere:
        anywhere.sendto(REQUEST, (NAME,))
        data, _, flags, address = anywhere.recvmsg(100)
        return [data[:12].hex(), flags, address == (NAME,), socket.if_indextoname(socket.if_nametoindex(NAME)) == NAME]


def filtering():
    readers = [
        raw({FILTER: b""}),
        raw({FILTER: filters((0x123, 0x7FF))}),
        raw({FILTER: filters((0x123, 0x7FF | EXTENDED | REMOTE))}),
        raw({FILTER: filters((0x123 | INVERTED, 0x7FF))}),
        raw({FILTER: filters((0x120, 0x7F0), (0x123, 0x7FF))}),
        raw({FILTER: filters((0x120, 0x7F0), (0x004, 0x00F)), JOIN_FILTERS: 1}),
        socket.socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW),
    ]
    with raw() as sender:
        for can_id in 0x123, 0x124, 0x123 | REMOTE, 0x123 | EXTENDED, 0x134:
            sender.send(frame(can_id))
    return waiting(*readers)


def echoes():
    plain, own, quiet = raw(), raw({RECEIVE_OWN: 1}), raw({LOOPBACK: 0})
    own.send(frame(0x111))
    flags = [reader.recvmsg(FRAME.size)[2] for reader in (own, plain)]
    plain.send(frame(0x112))
    return [flags, waiting(plain, own, quiet)]


def stamps():
    seen = []
    for option, value, per_s in (SO_TIMESTAMP, 1, 1e6), (SO_TIMESTAMPNS, 1, 1e9), (SO_TIMESTAMPING, 24, 1e9):
        with raw() as reader, raw() as sender:
            reader.setsockopt(socket.SOL_SOCKET, option, value)
            time.sleep(0.05)  # the kernel starts stamping in the background
            before_s = time.time()
            sender.send(frame(0x111))
            after_s = time.time()
            time.sleep(0.02)
            ((_, kind, data),) = reader.recvmsg(FRAME.size, 200)[1]
            whole, part = struct.unpack_from("@ll", data)
            seen.append([kind, len(data), before_s - 1e-3 < whole + part / per_s < after_s + 1e-2])
    with raw({RECEIVE_OWN: 1}) as own:
        own.send(frame(0x111))
        flags = own.recvmsg(4)[2]
        return [seen, flags, abs(struct.unpack("@ll", fcntl.ioctl(own, SIOCGSTAMP, bytes(16)))[0] - time.time()) < 30]


def descriptors():
    for _ in range(600):
        raw().close()
    with raw() as first:
        copy = first.dup()
    if os.fork() == 0:
        os._exit(os.writev(copy.fileno(), [REQUEST[:5], REQUEST[5:]]))
    written = os.waitstatus_to_exitcode(os.wait()[1])
    copy.setblocking(True)
    size, facts = len(os.read(copy.fileno(), 100)), [copy.getsockopt(socket.SOL_SOCKET, socket.SO_DOMAIN)]
    facts.append(copy.getsockopt(socket.SOL_CAN_RAW, LOOPBACK))
    number = copy.detach()
    left, right = socket.socketpair()
    os.write(os.dup2(left.fileno(), number), b"left alone")
    return [written, size, facts, right.recv(100).decode()]


def refusals():
    bound, unbound = raw(), socket.socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW)
    return [
        outcome(bound.send, bytes(15)),
        outcome(bound.send, FRAME.pack(1, 9, b"")),
        outcome(bound.send, bytes(72)),
        outcome(bound.setsockopt, socket.SOL_CAN_RAW, FILTER, bytes(9)),
        outcome(bound.setsockopt, socket.SOL_CAN_RAW, 99, 1),
        outcome(bound.connect, (NAME,)),
        outcome(unbound.send, REQUEST),
        outcome(unbound.bind, ("lo",)),
        outcome(unbound.bind, ("nothing",)),
        outcome(socket.socket, socket.AF_CAN, socket.SOCK_STREAM, socket.CAN_RAW),
    ]


def cyclic_sends():
    def command(opcode, frames=(), flags=0, count=0, first_us=0, second_us=0):
        head = CYCLIC.pack(opcode, flags, count, 0, first_us, 0, second_us, 7, len(frames))
        return outcome(manager.send, head + b"".join(frames))

    reader, manager = raw(), socket.socket(socket.AF_CAN, socket.SOCK_DGRAM, socket.CAN_BCM)
    seen = [command(TX_READ)]
    manager.connect((NAME,))
    seen += [command(TX_READ), command(TX_DELETE), command(TX_SETUP), command(TX_SEND, [frame(0x110)]), next_id(reader)]
    command(TX_SETUP, [frame(0x111), frame(0x112)], START, count=5, first_us=2000)
    seen.append([next_id(reader) for _ in range(5)])
    time.sleep(0.05)
    seen += [*waiting(reader), command(TX_READ), command(TX_SETUP, [frame(0x111)] * 3)]
    started_s = time.monotonic()
    command(TX_SETUP, [frame(0x113)], START, second_us=20_000)
    seen += [[next_id(reader) for _ in range(4)], time.monotonic() - started_s > 0.059]
    command(TX_SETUP, [frame(0x114)])
    while next_id(reader) != 0x114:
        pass
    for end in lambda: command(TX_DELETE), manager.close:
        command(TX_SETUP, [frame(0x115)], START, second_us=5000)
        end()
        waiting(reader)
        time.sleep(0.05)
        seen += waiting(reader)
    return seen


def slcan():
    with raw() as other, open(os.environ["DRIVE402_SLCAN"], "r+b", buffering=0) as port:
        port.write(b"O\rt1231AB\r")
        heard = next_id(other)
        other.send(frame(0x124, b"\xcd"))
        text = b""
        while text.count(b"\r") < 2:
            text += port.read(100)
        return [heard, text.decode()]


if __name__ == "__main__":
    probes = answer, filtering, echoes, stamps, descriptors, refusals, cyclic_sends, slcan
    print(json.dumps({probe.__name__: probe() for probe in probes}))
