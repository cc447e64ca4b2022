"""Times `tactus analyse` on simulated pulse waves and intervals, reading and printing included, beside NeuroKit2."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import neurokit2 as nk
import numpy as np
import pandas as pd
from numpy.typing import NDArray

Columns = dict[str, NDArray[np.float64]]
RATE_HZ = 50
RUNS = 5


def pulse_wave(hours: float, step_mg: float = 0, noise: float = 0.5) -> Columns:
    t_s = np.arange(0, 3600 * hours, 1 / RATE_HZ, dtype=np.float64)
    breath, step = np.sin(2 * np.pi * 0.25 * t_s), step_mg * np.sin(2 * np.pi * 1.8 * t_s)
    phase = 2 * np.pi * 1.1 * t_s + 0.2 * breath + 10 * np.sin(t_s / 30)
    light = 128 + 40 * np.sin(phase) + 15 * np.sin(2 * phase) + 8 * breath + 0.2 * step
    light += np.random.default_rng(1).normal(0, noise, len(t_s))
    motion = {"x_mg": step, "y_mg": 0.3 * step, "z_mg": 1000 + step} if step_mg else {}
    return {"t_s": t_s, "ppg": light, **motion}


def children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def tactus(command: str, path: Path) -> tuple[float, int]:
    """CPU seconds for the whole process, and the pulses found."""
    before_s = children_cpu_s()
    output = subprocess.run([command, "analyse", path], check=True, stdout=subprocess.PIPE).stdout
    return children_cpu_s() - before_s, len(json.loads(output).get("beats_s", []))


def neurokit(path: Path) -> tuple[float, int]:
    """The same for reading, cleaning and finding peaks. Starting Python and its imports are not counted."""
    before_s = time.process_time()
    cleaned = nk.ppg_clean(pd.read_csv(path)["ppg"].to_numpy(), sampling_rate=RATE_HZ)
    peaks = nk.ppg_findpeaks(cleaned, sampling_rate=RATE_HZ)["PPG_Peaks"]
    return time.process_time() - before_s, len(peaks)


def report(command: str, name: str, columns: Columns, hours: float, race: bool = False) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "input.csv"
        np.savetxt(path, np.column_stack(list(columns.values())), "%.2f", ",", header=",".join(columns), comments="")
        used_s, pulses = min(tactus(command, path) for _ in range(RUNS))
        print(f"{name}: {used_s:.2f} s of CPU, or {100 * used_s / (3600 * hours):.4f}% of a core live")
        if race:
            peer_s, peaks = min(neurokit(path) for _ in range(RUNS))
            print(f"  NeuroKit2 {nk.__version__}: {peer_s:.2f} s for {peaks} peaks, where Tactus finds {pulses}")
            print(f"  Tactus is {peer_s / used_s:.1f} times as fast (target 2)")


if __name__ == "__main__":
    print(f"Best of {RUNS} runs")
    report(sys.argv[1], "8 h of 50 Hz pulse wave at rest", pulse_wave(8), 8, race=True)
    report(sys.argv[1], "1 h of it in noise that hides single pulses", pulse_wave(1, noise=60), 1)
    report(sys.argv[1], "1 h of it while walking", pulse_wave(1, step_mg=300), 1)
    report(sys.argv[1], "24 h of intervals", {"rr_ms": 864 + 40 * np.sin(1.3 * np.arange(100_000))}, 24)
