"""Accuracy floors for the pulse wave, and what holds for any recording of it."""

import gzip

import pytest
from support import DATA, analyse, needs_data, score


@needs_data
def test_accuracy_at_rest():
    figures = score("ppg-rest")
    assert figures["mae_bpm"] <= 1.0
    assert figures["shown"] >= 97.5
    assert figures["breath_mae"] <= 1.5
    assert figures["breath_shown"] >= 78


@needs_data
def test_accuracy_in_exercise():
    figures = score("ppg-exercise")
    assert figures["mae_bpm"] <= 4.7
    assert figures["shown"] >= 46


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
