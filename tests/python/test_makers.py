"""Makers' files against fitparse, pygt3x, actipy, openpyxl and wfdb-python, and the collection of awkward files."""

import json
import shutil
import subprocess
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
import wfdb
from support import DATA, SHARED, TACTUS, analyse, needs_data, tactus
from test_files import assert_agrees, columns, signals

MAKERS = DATA / "user-files" / "makers"
# These test the analysis, not the reading.
NOT_ABOUT_READING = {"slow_20_steps.csv", "hr_after_sport.csv", "ecg_sinus_slowing.csv"}


def acceleration(path, folder):
    """Times by the file's own clock, and x, y and z in g."""
    table = columns(path, folder)
    axes = [series for name, series in signals(table).items() if name.endswith("_mg")]
    start = np.datetime64(datetime.fromisoformat(table["time"][0][1]).replace(tzinfo=None))
    return start + (axes[0][0] * 1e6).astype("timedelta64[us]"), np.array([axis[1] for axis in axes]).T / 1000


@needs_data
def test_awkward_files_are_read_right():
    command = [SHARED / "tools" / "check-files", "--command", f"{TACTUS} analyse"]
    *faults, total = subprocess.run(command, capture_output=True, text=True, check=False).stdout.splitlines()
    assert total.endswith("files are read right")
    assert [fault for fault in faults if fault.split(":")[0] not in NOT_ABOUT_READING] == []


@needs_data
def test_fit_agrees_with_fitparse(tmp_path):
    import fitparse

    theirs = fitparse.FitFile(str(MAKERS / "fenix5_run.fit"))
    records = [message.get_values() for message in theirs.get_messages("record")]
    intervals_s = [s for message in theirs.get_messages("hrv") for s in message.get_value("time") if s]
    table = columns(MAKERS / "fenix5_run.fit", tmp_path)
    ours = signals(table)
    assert datetime.fromisoformat(table["time"][0][1]) == records[0]["timestamp"].replace(tzinfo=UTC)
    np.testing.assert_allclose(ours["rr_ms"], [np.cumsum(intervals_s), np.array(intervals_s) * 1000], atol=1e-3)
    times_s = [(record["timestamp"] - records[0]["timestamp"]).total_seconds() for record in records]
    np.testing.assert_allclose(ours["hr_bpm"], [times_s, [record["heart_rate"] for record in records]])


@needs_data
def test_gt3x_agrees_with_pygt3x(tmp_path):
    from pygt3x.reader import FileReader

    with FileReader(str(MAKERS / "actigraph.gt3x")) as reader:
        theirs = reader.to_pandas()
    # It fills idle sleep with the last sample, where Tactus leaves a gap.
    theirs = theirs[~theirs["IdleSleepMode"]]
    times, values = acceleration(MAKERS / "actigraph.gt3x", tmp_path)
    np.testing.assert_allclose(values, theirs[["X", "Y", "Z"]], atol=1e-6)
    np.testing.assert_allclose(times.astype("int64") / 1e6, theirs.index, rtol=0, atol=1e-3)


@needs_data
@pytest.mark.skipif(not shutil.which("java"), reason="actipy needs Java")
@pytest.mark.parametrize("name", ["ax3.cwa", "geneactiv.bin"])
def test_axivity_and_geneactiv_agree_with_actipy(name, tmp_path):
    import actipy

    untouched = {"lowpass_hz": None, "calibrate_gravity": False, "detect_nonwear": False, "resample_hz": None}
    theirs, _ = actipy.read_device(str(MAKERS / name), verbose=False, **untouched)
    times, values = acceleration(MAKERS / name, tmp_path)
    assert 0 <= len(values) - len(theirs) < 300, "only a page that is cut off may differ"
    np.testing.assert_allclose(values[: len(theirs)], theirs[["x", "y", "z"]], atol=1e-4)
    assert np.abs(times[: len(theirs)] - theirs.index.to_numpy()).max() < np.timedelta64(40, "ms")


@needs_data
def test_flac_agrees_with_wfdb_python(tmp_path):
    theirs = wfdb.rdrecord(str(MAKERS / "mixedsignals"), smooth_frames=False)
    ours = signals(columns(MAKERS / "mixedsignals.hea", tmp_path))
    for series, values, per_frame in zip(ours.values(), theirs.e_p_signal, theirs.samps_per_frame, strict=True):
        assert_agrees(series, values, theirs.fs * per_frame)


def test_annotations_agree_with_wfdb_python(tmp_path):
    samples, symbols = np.array([90, 400, 400, 700, 5000, 5300]), ["N", "V", "+", "A", "~", "N"]
    wfdb.wrann("a", "atr", samples, symbols, aux_note=["", "", "(AFIB", "", "", ""], fs=360, write_dir=str(tmp_path))
    table = columns(tmp_path / "a.atr", tmp_path)
    np.testing.assert_allclose(signals(table)["rr_ms"][0], np.array([400, 700, 5300]) / 360, atol=1e-3)
    assert [text for _, text in table["note"]] == ["Rhythm: AFIB"]


@pytest.mark.parametrize("epoch", ["CALENDAR_WINDOWS_1900", "CALENDAR_MAC_1904"])
def test_a_workbook_from_openpyxl(epoch, tmp_path):
    import openpyxl

    book, start = openpyxl.Workbook(), datetime.fromisoformat("2024-03-01T23:59:00")
    book.epoch = getattr(openpyxl.utils.datetime, epoch)
    book.active.append(["Night & day"])
    book.active.append(["Time", None, "Heart rate (bpm)", "Note"])
    for second in range(120):
        book.active.append([start + timedelta(seconds=second), None, 60 + second % 7, "<tea>" if second == 5 else None])
    book.save(tmp_path / "a.xlsx")
    table = columns(tmp_path / "a.xlsx", tmp_path)
    assert_agrees(signals(table)["hr_bpm"], 60 + np.arange(120) % 7, 1)
    assert (datetime.fromisoformat(table["time"][0][1]), table["note"]) == (start, [(5, "<tea>")])


@needs_data
@pytest.mark.parametrize(
    ("name", "start", "duration_s", "signal"),
    [
        ("e4", "2019-03-01T15:15:01", 200.3, "pulse_interval"),
        ("verity_full_session.zip", "2022-04-25T11:39:02", 548.7, "acceleration"),
        ("opensignals_ecg.txt.gz", "2016-06-11T07:03:47", 22.35, "ecg"),
        ("shimmer_gsr_ppg.csv", "2020-07-28T10:56:50", 1.75, "acceleration"),
        ("fitbit_heart_rate.json", "1995-06-24T16:00:10", 1857, "heart_rate"),
        ("actigraph_epoch13.csv", "2013-08-26T09:00:00", 990 * 15, "counts"),
        ("actiwatch.csv", "2019-11-23T06:00:00", 860 * 15, "counts"),
        ("withings_hr.csv", "2020-10-11T02:04:00", 1_153_800, "heart_rate"),
        ("heartpy_data3.csv.gz", "2016-11-24T13:58:58", 681.9, "ppg"),
    ],
)
def test_real_tables_have_their_start_length_and_signal(name, start, duration_s, signal):
    [found] = analyse(MAKERS / name)
    assert (found["start"][:19], found["duration_s"]) == (start, pytest.approx(duration_s, abs=0.1))
    assert [channel["signal"] for channel in found["channels"]].count(signal) == 1


def test_days_prints_an_exports_figures(tmp_path):
    (tmp_path / "Takeout/Fitbit").mkdir(parents=True)
    minutes = [{"dateTime": f"03/01/24 {hour}:00:00", "value": "300"} for hour in (10, 23)]
    (tmp_path / "Takeout/Fitbit/steps-2024-03-01.json").write_text(json.dumps(minutes))
    assert tactus("days", tmp_path).stdout.splitlines()[1:] == ["2024-03-01,Fitbit,600,,,,,,,"]
    assert tactus("days", tmp_path, "--utc-offset", "2").stdout.count(",Fitbit,300,") == 2
