"""Draws the plots of docs/tuning.md, and prints its figures, from the tests that measure them.

Usage: bench/tuning_plots.py BUILD_FOLDER, such as build/sanitize after `make quick`.
"""

import argparse
import os
import subprocess
from collections import defaultdict
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

TESTS = ["drive_control_test_tuning", "drive_control_test_shaper"]
AXES = {
    "levels": ("stiffness level", "crossover, Hz"),
    "notch": ("ms; the notch is set at 60", "torque, Nm"),
    "arm": ("ms", "load position, counts"),
    "friction": ("ms", "error from friction, counts"),
}
Curves = dict[str, list[tuple[float, float]]]


def measure(build: Path) -> dict[str, Curves]:
    figures: dict[str, Curves] = defaultdict(lambda: defaultdict(list))
    for test in TESTS:
        variables = os.environ | {"DRIVE402_PLOT": "1"}
        run = subprocess.run([build / "tests" / test], env=variables, stdout=subprocess.PIPE, text=True, check=True)
        for line in run.stdout.splitlines():
            if line.startswith("plot|"):
                _, figure, curve, x, y = line.split("|")
                figures[figure][curve].append((float(x), float(y)))
            elif not line.startswith("["):
                print(line)
    return figures


def draw(name: str, curves: Curves, path: Path) -> None:
    figure = Figure(figsize=(6.4, 2.6), layout="constrained")
    axes = figure.subplots()
    for label, points in curves.items():
        style = "." if label == "measured" else "-"
        axes.plot([x for x, _ in points], [y for _, y in points], style, label=label, linewidth=1)
    axes.set(xlabel=AXES[name][0], ylabel=AXES[name][1], yscale="log" if name == "levels" else "linear")
    axes.minorticks_off()
    axes.grid(alpha=0.3)
    if len(curves) > 1:
        axes.legend(fontsize="small")
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": name}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    figures = measure(parser.parse_args().build)
    folder = Path(__file__).resolve().parent.parent / "docs" / "plots"
    folder.mkdir(exist_ok=True)
    for name, curves in figures.items():
        draw(name, curves, folder / f"tuning-{name}.svg")


if __name__ == "__main__":
    main()
