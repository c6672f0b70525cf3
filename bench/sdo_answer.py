"""Times SDO uploads on the real clock, beside a bare echo over the same kind of link.

Usage: python3 bench/sdo_answer.py PROGRAM
"""

import os
import socket
import statistics
import struct
import subprocess
import sys
import time
import tty

ROUNDS = 2000
PAUSE_S = 0.0013  # out of step with the drives' 1 ms timer, so that requests meet every phase of it
UPLOAD = bytes.fromhex("4041600000000000")
SOCKET_REQUEST = struct.pack("=IB3x8s", 0x601, len(UPLOAD), UPLOAD)
SOCKET_ANSWER = struct.pack("=IB3x", 0x581, len(UPLOAD)) + b"\x4b\x41\x60"
SLCAN_REQUEST = b"t6018" + UPLOAD.hex().encode() + b"\r"
SLCAN_ANSWER = b"t58184B4160"


def round_trip_us(descriptor: int, request: bytes, expected: bytes) -> float:
    time.sleep(PAUSE_S)
    answer = b""
    start_ns = time.perf_counter_ns()
    os.write(descriptor, request)
    while len(answer) < len(request):
        answer += os.read(descriptor, len(request))
    elapsed_ns = time.perf_counter_ns() - start_ns
    if not answer.startswith(expected):
        sys.exit(f"unexpected answer: {answer!r}")
    return elapsed_ns / 1000


def compare(label: str, drives: int, near: int, far: int, request: bytes, answer: bytes) -> None:
    """`cat` echoes at the far end. The two take turns, so that both meet the same load."""
    with subprocess.Popen(["cat"], stdin=far, stdout=far, env={"PATH": os.environ["PATH"]}) as echo:
        try:
            pairs = [
                (round_trip_us(drives, request, answer), round_trip_us(near, request, request)) for _ in range(ROUNDS)
            ]
        finally:
            echo.kill()
    ours, floor = zip(*pairs, strict=True)
    slowest = statistics.quantiles(ours, n=100)[-1]
    print(f"| {label} | {statistics.median(ours):.0f} | {slowest:.0f} | {statistics.median(floor):.0f} |")


def measure(nodes: str) -> None:
    way = "library" if "DRIVE402_CAN_SOCKET" in os.environ else "kernel"
    near, far = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
    with near, far, socket.socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW) as bus:
        bus.bind((os.environ["DRIVE402_CAN"],))
        compare(
            f"{nodes} | SocketCAN ({way})", bus.fileno(), near.fileno(), far.fileno(), SOCKET_REQUEST, SOCKET_ANSWER
        )

    port = os.open(os.environ["DRIVE402_SLCAN"], os.O_RDWR | os.O_NOCTTY)
    os.write(port, b"O\r")
    os.read(port, 1)
    far_end, near_end = os.openpty()
    tty.setraw(near_end)
    compare(f"{nodes} | slcan", port, near_end, far_end, SLCAN_REQUEST, SLCAN_ANSWER)


def main(program: str) -> None:
    print(
        "| Nodes | Link | Median, us | 99th percentile, us | Bare echo's median, us |\n|---|---|---|---|---|",
        flush=True,
    )
    for nodes in "1", "127":
        drives = [program, "run", "--bus=canopen", f"--count={nodes}", "servo"]
        run = subprocess.run(
            [*drives, "--", sys.executable, __file__, "--inside", nodes], stderr=subprocess.PIPE, text=True
        )
        if run.returncode:
            sys.exit(run.stderr)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["--inside", nodes]:
            measure(nodes)
        case [program]:
            main(program)
        case _:
            sys.exit(__doc__)
