"""The warnings and irregular stretches on the labelled recordings, as the command line gives them."""

import json
import subprocess

import numpy as np
import pytest
import wfdb
from scipy.signal import resample_poly
from support import DATA, analyse, needs_data, score, tactus

pytestmark = needs_data


def warnings(result):
    return [event for event in result.get("events", []) if "raised_s" in event]


def lead(name, start_s=0, end_s=None):
    record = wfdb.rdrecord(str(DATA / name), channels=[0])
    return np.nan_to_num(record.p_signal[int(start_s * record.fs) : end_s and int(end_s * record.fs), 0]), record.fs


def write_csv(path, millivolts, rate_hz):
    rows = np.column_stack([np.arange(len(millivolts)) / rate_hz, millivolts])
    np.savetxt(path, rows, fmt="%.5f", delimiter=",", header="t_s,ecg_mv", comments="")
    return path


def test_dangerous_rhythms_are_warned_of_and_ordinary_ones_are_not():
    long, strips = score("ecg-danger"), score("rhythm-danger")
    assert long["warned_in_time"] >= 95 and long["calm"] <= 0.5 and long["warned_outside"] <= 5, long
    assert strips["called_regular"] == 0 and strips["warned"] >= 95, strips
    assert score("rhythm")["false_warnings"] <= 0.5
    assert score("ecg-exercise")["false_warnings_per_hour"] == 0


def test_strips_at_130_hz_are_warned_of_too(tmp_path):
    paths = []
    for header in sorted((DATA / "rhythm-danger").glob("*.hea")):
        signal, _ = lead(f"rhythm-danger/{header.stem}")
        paths.append(write_csv(tmp_path / f"{header.stem}.csv", resample_poly(signal, 13, 25, padtype="line"), 130))
    results = analyse(*paths)
    assert sum(bool(warnings(result)) for result in results) >= 0.94 * len(paths)
    assert "regular" not in [result["rhythm"] for result in results]


def test_asystole_spliced_into_each_person_is_warned_of(tmp_path):
    # What is left of a heart that has stopped: its ripple and wander, between the last complexes.
    still = resample_poly(lead("ecg-danger/vf427_1800", 112, 126)[0], 36, 25, padtype="line")
    still -= np.linspace(still[0], still[-1], len(still))
    paths = []
    for case in map(json.loads, (DATA / "ecg-arrhythmia" / "truth.jsonl").read_text().splitlines()):
        last_s = next(t_s for t_s in case["beats_s"] if t_s > 100)
        beats, rate_hz = lead(f"ecg-arrhythmia/{case['file'][:-4]}", last_s - 20, last_s + 0.45)
        paths.append(write_csv(tmp_path / f"{case['file']}.csv", np.r_[beats, beats[-1] + 0.5 * still], rate_hz))
    for path, result in zip(paths, analyse(*paths), strict=True):
        assert [(it["kind"], it["raised_s"] <= 26) for it in warnings(result)][:1] == [("no_beats", True)], path.name
        assert all(second["bpm"] is None for second in result["heart_rate"][23:]), path.name


@pytest.mark.parametrize(("name", "artefact_s"), [("208", 1385), ("116", 1357)])
def test_an_amplifier_that_was_knocked_blind_is_no_pause(name, artefact_s):
    [result] = analyse(DATA / "ecg-arrhythmia" / f"{name}.hea")
    around = [event["kind"] for event in result["events"] if event["start_s"] <= artefact_s <= event["end_s"]]
    assert not {"pause", "no_beats"} & set(around)


def test_a_strip_that_ends_in_fibrillation_prints_the_warning_and_no_calm_figure(tmp_path):
    tactus("convert", DATA / "rhythm-danger" / "cu01_at194.hea", tmp_path / "strip.pdf")
    text = subprocess.run(["pdftotext", tmp_path / "strip.pdf", "-"], capture_output=True, text=True, check=True).stdout
    assert "Check the person now: fast, wide waves" in text
    assert "Regular" not in text and "61 bpm" not in text and "Adjust" not in text


def test_a_rate_that_slows_smoothly_is_not_irregular():
    [result] = analyse(DATA / "awkward-files" / "ecg_sinus_slowing.csv")
    assert result["rhythm"] in ("regular", "inconclusive")


def test_irregular_stretches_keep_their_accuracy():
    figures = score("af-long")
    assert figures["se"] >= 98.5 and figures["sp"] >= 99.7 and figures["healthy_flagged"] == 0, figures
