"""Accuracy floors for the pulse wave, and what holds for any recording of it."""

import gzip
import math

import pytest
from support import DATA, analyse, needs_data, score


@needs_data
def test_accuracy_at_rest():
    figures = score("ppg-rest")
    assert figures["mae_bpm"] <= 1.0
    assert figures["shown"] >= 99.5
    assert figures["breath_mae"] <= 1.15
    assert figures["breath_shown"] >= 81


@needs_data
@pytest.mark.parametrize(
    ("name", "error_bpm", "shown", "far_off"),
    [
        ("ppg-exercise", 3.1, 41, 0.2),
        ("ppg-watch", 1.9, 86, 0.2),
        ("ppg-phone", 1.2, 94, 0),
        ("ppg-camera", 1.35, 99.5, 0),
    ],
)
def test_accuracy_at_the_wrist_and_on_a_camera(name, error_bpm, shown, far_off):
    figures = score(name)
    assert figures["mae_bpm"] <= error_bpm
    assert figures["shown"] >= shown
    assert figures["far_off"] <= far_off


@needs_data
@pytest.mark.parametrize("name", ["ppg-rest/icu01.csv.gz", "ppg-exercise/s8_walk.csv.gz"])
def test_cutting_a_file_short_leaves_earlier_rates_alone(name, tmp_path):
    lines = gzip.decompress((DATA / name).read_bytes()).splitlines(keepends=True)
    (tmp_path / "cut.csv").write_bytes(b"".join(lines[:5018]))
    whole, cut = analyse(DATA / name, tmp_path / "cut.csv")
    assert sum(row["bpm"] is not None for row in cut["heart_rate"]) > 25
    for field in ("heart_rate", "breathing"):
        assert cut[field] == whole[field][: len(cut[field])]


@needs_data
def test_tape_flutter_is_seldom_taken_for_breathing():
    """The machine that played these records' tapes ripples their timing ten times a minute."""
    records = analyse(*(DATA / "ecg-arrhythmia" / f"{name}.hea" for name in [101, 102, 107, 207, 215]))
    rates = [row["per_min"] or 0 for record in records for row in record["breathing"]]
    assert sum(abs(per_min - 10) < 0.4 for per_min in rates) < 0.06 * len(rates)


def test_uncalibrated_spo2_comes_with_its_warning(tmp_path):
    pulses = (math.sin(2 * math.pi * 1.2 * index / 50) for index in range(1500))
    rows = (f"{index / 50},{40_000 - 240 * pulse:.0f},{90_000 - 900 * pulse:.0f}" for index, pulse in enumerate(pulses))
    (tmp_path / "light.csv").write_text("\n".join(["t_s,red,ir", *rows]))
    [found] = analyse(tmp_path / "light.csv")
    assert found["spo2"][-1]["percent"] == pytest.approx(95, abs=1)
    assert any("can miss a low value" in warning for warning in found["warnings"])
