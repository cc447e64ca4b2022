"""Beat types and intervals on the labelled recordings, the types in exports, and the long report's PDF."""

import json
import re
import subprocess

import numpy as np
import pyedflib
import pytest
import scipy.signal
import wfdb
from support import DATA, analyse, needs_data, score, tactus

RATE_HZ = 250
PATTERN = "NNNNNNNNVNNNNNNNSNNNNNNNVVNNNN"


@needs_data
def test_the_intervals_keep_their_accuracy():
    figures = score("ecg-waves")
    assert figures["pr_mae"] <= 5.5 and figures["qrs_mae"] <= 5.5 and figures["qt_mae"] <= 8.5, figures
    assert figures["shown"] >= 90, figures


@needs_data
def test_sampling_as_slow_as_a_whams_gives_types_and_no_intervals():
    [result] = analyse(DATA / "ecg-slow" / "w119.hea")
    assert result["beat_types"].count("V") > 50 and "waves" not in result


@needs_data
def test_the_ventricular_beats_of_119_are_counted_at_its_own_rate_and_at_130_hz(tmp_path):
    record = DATA / "ecg-arrhythmia" / "119"
    slow = scipy.signal.resample_poly(wfdb.rdrecord(str(record), channels=[0]).p_signal[:, 0], 13, 36)
    np.savetxt(
        tmp_path / "slow.csv", np.c_[np.arange(len(slow)) / 130, slow], "%.5f", ",", header="t_s,ecg_mv", comments=""
    )
    for result in analyse(record.with_suffix(".hea"), tmp_path / "slow.csv"):
        counts = result["early_beats"]["V"]
        assert counts["beats"] == result["beat_types"].count("V") == pytest.approx(444, abs=3)
        assert counts["bigeminy"] > 20 and counts["runs"] == 0
        assert len(result["beat_types"]) == len(result["beats_s"])


def write_record(folder, repeats, comments=()):
    """PATTERN over and over as a WFDB record that starts at 22:30."""
    letters = PATTERN * repeats
    pairs = zip("N" + letters, letters, strict=False)
    beats_s = np.cumsum([0.56 if own != "N" else 1.24 if last == "V" else 0.9 for last, own in pairs])
    usual = [(-0.15, 0.025, 0.14), (0, 0.011, 1.1), (0.03, 0.01, -0.3), (0.25, 0.045, 0.3)]
    shapes = {"N": usual, "S": usual[1:], "V": [(0, 0.03, -1.6), (0.23, 0.055, 0.6)]}
    wave = np.random.default_rng(1).normal(0, 0.005, int((beats_s[-1] + 0.8) * RATE_HZ))
    for beat_s, letter in zip(beats_s, letters, strict=True):
        near = np.arange(int((beat_s - 0.3) * RATE_HZ), int((beat_s + 0.6) * RATE_HZ))
        for delay_s, width_s, height in shapes[letter]:
            wave[near] += height * np.exp(-0.5 * ((near / RATE_HZ - beat_s - delay_s) / width_s) ** 2)
    (1000 * wave).astype("<i2").tofile(folder / "heart.dat")
    lines = [f"heart 1 {RATE_HZ} {len(wave)} 22:30:00 01/03/2024", "heart.dat 16 1000/mV 16 0 0 0 0 ECG", *comments]
    (folder / "heart.hea").write_text("\n".join(lines) + "\n")
    return folder / "heart.hea"


def test_wfdb_and_edf_exports_carry_the_types(tmp_path):
    source = write_record(tmp_path, 2)
    tactus("convert", source, tmp_path / "out.hea")
    assert "".join(wfdb.rdann(str(tmp_path / "out"), "qrs").symbol) == PATTERN * 2

    tactus("convert", source, tmp_path / "out.edf")
    with pyedflib.EdfReader(str(tmp_path / "out.edf")) as edf:
        onsets_s, _, texts = edf.readAnnotations()
    types = {t_s: text[-1] for t_s, text in zip(onsets_s, texts, strict=True) if text.startswith("Beat type: ")}
    assert "".join(types.get(t_s, "N") for t_s in onsets_s[texts == "Beat"]) == PATTERN * 2
    tactus("convert", tmp_path / "out.edf", tmp_path / "again.hea")
    assert "Beat type" not in (tmp_path / "again.hea").read_text(), "types are not read back as notes"


def test_the_report_has_totals_hours_and_a_strip_for_each_finding_and_press(tmp_path):
    source = write_record(tmp_path, 150, ["# Note at 2000.000 s: I felt it", "# Note at 3000.000 s: I felt it"])
    tactus("convert", "--report", source, tmp_path / "report.pdf")
    text = subprocess.check_output(["pdftotext", "-layout", tmp_path / "report.pdf", "-"], text=True)
    assert 2 <= text.count("\f") == text.count("not a medical device") <= 5
    assert re.search(r"V, ventricular in shape +450 \(10\.0%\)", text) and re.search(r"V patterns +150 pairs", text)
    hours = [line.split() for line in text.splitlines() if re.match(r" *2[23]:[03]0 +\d+%", line)]
    assert [hour[0] for hour in hours] == ["22:30", "23:00"] and [hour[-1] for hour in hours] == ["0", "2"]
    assert sum(int(hour[2]) for hour in hours) == 4500 and sum(int(hour[7]) for hour in hours) == 450
    for title in [
        "23:03:20 +“I felt it”",
        "23:20:00 +“I felt it”",
        "A pair of V",
        "A single V",
        "A single S",
        "Fastest,",
    ]:
        assert re.search(title, text), title
    waves = json.loads(tactus("analyse", source).stdout)["waves"]
    assert re.search(rf"QTc \(Fridericia\) +{waves['qtc_ms']} ms", text)


def test_a_checks_pdf_has_the_early_beats_and_the_intervals(tmp_path):
    tactus("convert", write_record(tmp_path, 1), tmp_path / "strip.pdf")
    text = " ".join(subprocess.check_output(["pdftotext", "-raw", tmp_path / "strip.pdf", "-"], text=True).split())
    assert "Early beats: 4 of 30 (3 ventricular in shape, 1 early and narrow)." in text
    assert re.search(r"PR \d+ ms, QRS \d+ ms, QT \d+ ms, QTc \d+ ms", text)


def test_a_report_is_refused_without_an_ecg_or_as_anything_but_a_pdf(tmp_path):
    (tmp_path / "beats.txt").write_text("800\n" * 300)
    for source, target, cause in [
        (tmp_path / "beats.txt", "out.pdf", "needs an ECG"),
        (write_record(tmp_path, 1), "out.csv", "must end in .pdf"),
    ]:
        result = tactus("convert", "--report", source, tmp_path / target, check=False)
        assert result.returncode == 1 and cause in result.stderr and not (tmp_path / target).exists()
