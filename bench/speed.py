"""Measures the speed and size of the Linux program, beside the floors of bench/floors, for docs/performance.md.

Usage: python3 bench/speed.py PROGRAM
It runs itself in a network of its own.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from raw_master import Layout, RawMaster

MODEL = "cd300e"
INTERFACE = "bench0"
UNITS_PER_CYCLE = 50  # 300 rpm
TICKS_PER_CYCLE = 16
ROUNDS = 5


@dataclass
class Drives:
    pid: int
    start_s: float
    master: RawMaster

    @property
    def cpu_s(self) -> float:
        tasks = Path(f"/proc/{self.pid}/task").iterdir()
        return sum(int((task / "schedstat").read_text().split()[0]) for task in tasks) / 1e9

    @property
    def memory_mb(self) -> float:
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


@dataclass
class Line:
    start_s: float
    set_up_cpu_s: float
    cycle_cpu_s: float
    cycle_s: float
    memory_mb: float


class Bench:
    def __init__(self, program: str, folder: Path) -> None:
        self.program, self.folder, self.layout = program, folder, Layout(program, MODEL)
        for floor in Path(__file__).with_name("floors").glob("*.c"):
            subprocess.run(["cc", "-O2", floor, "-lm", "-o", folder / floor.stem], check=True)

    def floor(self, name: str, *arguments: str) -> float:
        return float(subprocess.check_output([self.folder / name, *arguments]))

    @contextmanager
    def drives(self, count: int, clock: str, *options: str) -> Iterator[Drives]:
        log = self.folder / "log"
        command = [self.program, "run", MODEL, f"--count={count}", f"--clock={clock}", f"--iface={INTERFACE}"]
        started = time.perf_counter()
        with log.open("w") as errors, subprocess.Popen([*command, *options], stderr=errors) as process:
            try:
                while " ready on " not in log.read_text():
                    if process.poll() is not None:
                        sys.exit(log.read_text())
                    time.sleep(0.001)
                yield Drives(process.pid, time.perf_counter() - started, RawMaster(INTERFACE, self.layout, count))
            finally:
                process.terminate()

    def moving_line(self, count: int, cycles: int, *options: str) -> Line:
        with self.drives(count, "lockstep", *options) as drives:
            drives.master.start()
            drives.master.enable()
            set_up_cpu_s, started = drives.cpu_s, time.perf_counter()
            drives.master.move(cycles, UNITS_PER_CYCLE)
            cycle_s, cycle_cpu_s = (time.perf_counter() - started) / cycles, (drives.cpu_s - set_up_cpu_s) / cycles
            return Line(drives.start_s, set_up_cpu_s, cycle_cpu_s, cycle_s, drives.memory_mb)

    def resting_cycle_cpu_s(self, count: int, cycles: int) -> float:
        with self.drives(count, "lockstep") as drives:
            drives.master.start()
            cpu_s = drives.cpu_s
            for _ in range(cycles):
                drives.master.cycle()
            return (drives.cpu_s - cpu_s) / cycles

    def round_trips_us(self, count: int) -> tuple[float, float]:
        """Of the drives in OP, and of the bare echo."""
        size = str(count * self.layout.size)
        with self.drives(count, "real") as drives:
            drives.master.start()
            drives.master.link.close()
            ours = self.floor("round_trip", "time", INTERFACE, size)
        with subprocess.Popen([self.folder / "round_trip", "echo", "far"]) as echo:
            try:
                time.sleep(0.2)
                return ours, self.floor("round_trip", "time", "near", size)
            finally:
                echo.terminate()

    def idle_share(self) -> float:
        with self.drives(1, "real") as drives:
            time.sleep(0.5)
            cpu_s, started = drives.cpu_s, time.perf_counter()
            time.sleep(3)
            return (drives.cpu_s - cpu_s) / (time.perf_counter() - started)


def row(figure: str, measured: str, target: str = "") -> None:
    print(f"| {figure} | {measured} | {target} |", flush=True)


def beside_floor(pairs: list[tuple[float, float]], unit: str) -> str:
    ours, floor = (statistics.median(column) for column in zip(*pairs, strict=True))
    return f"{ours / floor:.1f} x ({ours:.0f} {unit} against {floor:.0f})"


def median_of(key: str, lines: list[Line]) -> float:
    return statistics.median(float(getattr(line, key)) for line in lines)


def ratio_of(key: str, lines: list[Line], others: list[Line]) -> str:
    ratios = (getattr(line, key) / getattr(other, key) for line, other in zip(lines, others, strict=True))
    return f"{statistics.median(ratios):.1f} x"


def step_ns(cycle_cpu_s: float, count: int) -> float:
    return cycle_cpu_s * 1e9 / count / TICKS_PER_CYCLE


def measure_lines(bench: Bench) -> None:
    """What is compared is measured by turns, since a shared machine's speed drifts."""
    floors, hundreds, thousands, threaded, resting = [], [], [], [], []
    for _ in range(ROUNDS):
        floors.append(bench.floor("bare_loop"))
        hundreds.append(bench.moving_line(100, 3000))
        thousands.append(bench.moving_line(1000, 500, "--threads=1"))
        threaded.append(bench.moving_line(1000, 500))
        resting.append(step_ns(bench.resting_cycle_cpu_s(100, 2000), 100))
    moving = [step_ns(line.cycle_cpu_s, 100) for line in hundreds]
    for figure, steps, target in ("moving", moving, "4 x"), ("disabled", resting, ""):
        pairs = list(zip(steps, floors, strict=True))
        row(f"CPU per {figure} axis and step, 100 axes in lockstep, bus included", beside_floor(pairs, "ns"), target)
    start = f"{median_of('start_s', hundreds):.3f} s, {median_of('memory_mb', hundreds):.0f} MB"
    row("Start of 100 drives, and their memory", start, "0.1 s, 25 MB")
    for threads, lines in ("one thread", thousands), ("default threads", threaded):
        ratios = ", ".join(ratio_of(key, lines, hundreds) for key in ("memory_mb", "cycle_cpu_s", "set_up_cpu_s"))
        row(f"1,000 drives over 100, {threads}: memory, cyclic CPU, set-up CPU", ratios, "12 x each")
    row("Speed-up of 1,000 drives by threads, master included", ratio_of("cycle_s", thousands, threaded))
    row("Moving axes that one core keeps in real time at 1 ms", f"{0.1 / median_of('cycle_cpu_s', hundreds):.0f}")
    row("One axis in lockstep over real time, master included", f"{0.001 / bench.moving_line(1, 20000).cycle_s:.0f} x")


def measure(bench: Bench) -> None:
    print("| Figure | Measured | Target |\n|---|---|---|")
    measure_lines(bench)
    for count, target in (1, "1.5 x"), (50, "3 x"):
        trips = [bench.round_trips_us(count) for _ in range(ROUNDS)]
        row(f"Median round trip at 1 kHz, {count} in one frame", beside_floor(trips, "us"), target)
    row("CPU of one idle drive on the real clock", f"{100 * bench.idle_share():.1f} %", "3 %")


def main(program: str) -> None:
    subprocess.run(["ip", "link", "add", "near", "up", "type", "veth", "peer", "name", "far"], check=True)
    subprocess.run(["ip", "link", "set", "far", "up"], check=True)
    with tempfile.TemporaryDirectory() as folder:
        measure(Bench(program, Path(folder)))


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["--inside", program]:
            main(program)
        case [program]:
            os.execvp("unshare", ["unshare", "--map-root-user", "--net", sys.executable, __file__, "--inside", program])
        case _:
            sys.exit(__doc__)
