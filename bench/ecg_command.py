"""The CPU time of `tactus analyse` on a day of ECG, beside that of sleepecg's beat detection alone."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import sleepecg

HOURS = 24
RUNS = 5
STEPS_PER_MV = 200


def command_s(tactus: str, header: Path) -> float:
    process = subprocess.Popen([tactus, "analyse", header], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("The ECG was not read")
    return usage.ru_utime + usage.ru_stime


def main(tactus: str) -> None:
    sample, rate_hz = sleepecg.get_toy_ecg()
    day = np.tile(sample, HOURS * 3600 * rate_hz // len(sample)).astype(np.float64)

    def detection_s() -> float:
        began = time.process_time()
        sleepecg.detect_heartbeats(day, rate_hz, backend="c")
        return time.process_time() - began

    peer_s = min(detection_s() for _ in range(RUNS))
    with tempfile.TemporaryDirectory() as folder:
        header = Path(folder) / "day.hea"
        header.write_text(f"day 1 {rate_hz} {len(day)}\nday.dat 16 {STEPS_PER_MV} 16 0 0 0 0 ECG\n")
        np.round(day * STEPS_PER_MV).astype("<i2").tofile(header.with_suffix(".dat"))
        own_s = min(command_s(tactus, header) for _ in range(RUNS))
    print(f"CPU time for {HOURS} hours of {rate_hz} Hz ECG, best of {RUNS} runs")
    print(f"  sleepecg's detection, from memory: {peer_s:.2f} s")
    print(f"  tactus analyse, from file to JSON: {own_s:.2f} s, {own_s / peer_s:.2f} times as much (target 1)")


if __name__ == "__main__":
    main(sys.argv[1])
