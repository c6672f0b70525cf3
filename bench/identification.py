"""The figures and the plot of docs/tuning.md, from seeded random machines. All are in simulated time.

Usage: python bench/identification.py [MACHINES]   (100 by default; the plot goes to docs/plots/identification.svg)
"""

import os
import random
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
sys.path[:0] = [str(ROOT / "tests"), str(ROOT / "python")]

from harness import Rig, machines  # type: ignore[import-not-found]  # noqa: E402
from harness.machines import RATED_NM, TwoMasses  # type: ignore[import-not-found]  # noqa: E402

MODELS = ("cd300e", "servo")
Row = dict[str, Any]


def weigh(seed: int) -> Row:
    chance = random.Random(seed)
    ratio, friction_nm = chance.uniform(1, 23), chance.uniform(0.01, 0.1) * RATED_NM
    with Rig("cd300e", plant=machines.rigid(ratio, friction_nm=friction_nm)) as rig:
        seconds, span_rev = machines.shake(rig)
        offline = rig.get(1, machines.RATIO) if rig.get(1, "3200:0D") == 1 else 0
        rig.set(1, "4010:56", 1)
        rig.set(1, "1010:01", 1)
        rig.step(0.5)
        rig.power(1, "cycle")  # so that the online estimate knows only the moves that follow
        machines.shuttle(rig, 2)
        online, online_nm = rig.get(1, "5F13:01"), rig.get(1, "5F13:02")
    errors = {"offline": offline / ratio - 1, "online": online / ratio - 1, "friction": online_nm / friction_nm - 1}
    return {"ratio": ratio, "seconds": seconds, "span_rev": span_rev, **errors}


def tune(model: str, machine: TwoMasses) -> Row:
    with Rig(model, plant=machine.keys) as rig:
        result: Row = machines.tune_and_judge(rig, machine)
    curve = {key: np.array(values) for key, values in result["plant"].items()}
    plant = 10 ** (curve["gain_db"] / 20) * np.exp(1j * np.radians(curve["phase_deg"]))
    result["plant_db"], result["plant_deg"] = machines.plant_errors(machine, curve["hz"], plant)
    result["resonance"] = result["resonance_hz"] / machine.resonance_hz - 1
    result["antiresonance"] = result["antiresonance_hz"] / machine.antiresonance_hz - 1
    return result


def worst(rows: list[Row], key: str) -> float:
    return float(max(abs(row[key]) for row in rows))


def report(weighed: list[Row], tuned: dict[str, list[Row]]) -> None:
    print(f"inertia: within {worst(weighed, 'offline'):.2%}, {worst(weighed, 'seconds'):.3f} s", end=", ")
    print(f"{worst(weighed, 'span_rev'):.3f} turn; online within {worst(weighed, 'online'):.2%}", end=", ")
    print(f"its friction within {worst(weighed, 'friction'):.2%}")
    for model, rows in tuned.items():
        print(f"{model}: plant {worst(rows, 'plant_db'):.2f} dB, {worst(rows, 'plant_deg'):.1f} deg", end=", ")
        print(f"resonance {worst(rows, 'resonance'):.2%}, anti-resonance {worst(rows, 'antiresonance'):.2%}")
        gain_db, phase_deg = (min(row["true"][key] for row in rows) for key in ("gain_db", "phase_deg"))
        before, after = (1e3 * statistics.median(row["true"][key] for row in rows) for key in ("before_s", "after_s"))
        print(f"  at least {gain_db:.1f} dB, {phase_deg:.1f} deg; median settling {before:.0f} -> {after:.1f} ms")
        unstable = sum(not row["before"]["stable"] for row in rows)
        notched = sum(bool(row["after"]["notches"]) for row in rows)
        slowest = 1e3 * max(row["true"]["after_s"] for row in rows)
        print(f"  {unstable} unstable before, {notched} notched after, the slowest {slowest:.1f} ms")


def draw(weighed: list[Row], tuned: list[Row], sample: list[TwoMasses]) -> None:
    from matplotlib import pyplot

    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "drive402", "font.size": 9, "axes.grid": True})
    figure, panels = pyplot.subplots(2, 3, figsize=(12, 6.5), layout="constrained")
    (gain, inertia, settling), (phase, margins, step) = panels
    shown = next((n for n, row in enumerate(tuned) if row["before"]["step"] and row["after"]["notches"]), 0)
    result, hz = tuned[shown], np.geomspace(15, 3000, 600)
    truth = sample[shown].plant(hz)
    for panel, key, line in (gain, "gain_db", 20 * np.log10(abs(truth))), (phase, "phase_deg", np.angle(truth, True)):
        panel.semilogx(hz, line, label="python-control")
        panel.semilogx(result["plant"]["hz"], result["plant"][key], ".", markersize=3, label="measured")
    gain.set(title="One machine's response", xlabel="Hz", ylabel="dB of rev/s per A")
    phase.set(title="Its phase", xlabel="Hz", ylabel="degrees")
    for key in "offline", "online":
        inertia.plot([row["ratio"] for row in weighed], [100 * row[key] for row in weighed], ".", label=key)
    inertia.set(title="Error of the inertia ratio", xlabel="true ratio", ylabel="%")
    margins.plot(*([row["true"][key] for row in tuned] for key in ("gain_db", "phase_deg")), ".", label="after tune")
    margins.plot([6, 6, 20], [90, 40, 40], label="promised")
    margins.set(title="True margins", xlabel="dB", ylabel="degrees")
    for when in "before", "after":
        times_ms = [1e3 * row["true"][f"{when}_s"] for row in tuned]
        settling.semilogy([machine.resonance_hz for machine in sample], times_ms, ".", label=when)
        if record := result[when]["step"]:
            step.plot(1e3 * record["interval_s"] * np.arange(len(record["position"])), record["position"], label=when)
    settling.set(title="The load's settling to 1 %", xlabel="resonance, Hz", ylabel="ms")
    step.set(title="That machine's step, at the motor", xlabel="ms", xlim=(0, 150))
    for panel in panels.flat:
        panel.legend()
    figure.savefig(ROOT / "docs/plots/identification.svg", metadata={"Date": None, "Creator": None})


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    sample = TwoMasses.sample(count)
    sample[0].plant(np.ones(1))  # loads python-control once, before the workers fork
    with ProcessPoolExecutor(4 * (os.cpu_count() or 1)) as pool:  # they mostly wait for replies
        weighed = list(pool.map(weigh, range(count)))
        tuned = {model: list(pool.map(tune, [model] * count, sample)) for model in MODELS}
    report(weighed, tuned)
    draw(weighed, tuned["cd300e"], sample)


if __name__ == "__main__":
    main()
