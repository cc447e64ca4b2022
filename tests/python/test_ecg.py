"""ECG beats and rhythm on the labelled recordings, and wavelet denoising against PyWavelets."""

import json
import subprocess

import numpy as np
import pytest
import pywt
import sleepecg
import wfdb
from support import DATA, ROOT, analyse, needs_data, score

FLOORS = {
    "ecg-arrhythmia": {"se": 99.85, "ppv": 99.9, "f1_50ms": 99.7, "v_se": 94, "v_ppv": 96, "s_se": 88, "s_ppv": 80},
    "ecg-noisy": {"f1": 99.15},
    "ecg-slow": {"f1": 99.85},
    "ecg-exercise": {"f1": 98.9},
    "ecg-other": {"f1_qtdb": 99.95, "f1_cpsc2021": 99.1, "f1_tele": 97.1, "f1_cinc2014": 95, "v_se": 88, "v_ppv": 90},
}


@needs_data
@pytest.mark.parametrize("name", FLOORS)
def test_beats_keep_their_accuracy(name):
    figures = score(name)
    assert all(figures[key] >= floor for key, floor in FLOORS[name].items()), figures


@needs_data
@pytest.mark.parametrize(("detector", "floor"), [("threshold", 92), ("clustering", 99.2)])
def test_the_glasses_detectors_keep_their_accuracy(detector, floor):
    assert score("ecg-slow", f"--detector {detector}")["f1"] >= floor


@needs_data
def test_rhythm_keeps_its_accuracy():
    figures = score("rhythm")
    assert figures["af_flagged"] >= 95.6 and figures["af_called_regular"] <= 1, figures
    assert figures["normal_called_regular"] >= 92.7 and figures["normal_flagged"] <= 1.5, figures
    assert figures["noisy_refused"] >= 80, figures


def write_csv(path, millivolts, rate_hz):
    rows = np.column_stack([np.arange(len(millivolts)) / rate_hz, millivolts])
    np.savetxt(path, rows, fmt="%.6f", delimiter=",", header="t_s,ecg_mv", comments="")
    return path


def test_a_real_ecg_turned_scaled_or_cut_short_reads_the_same(tmp_path):
    ecg, rate_hz = sleepecg.get_toy_ecg()
    variants = {"whole": ecg, "turned": 512 - 300 * ecg, "cut": ecg[: int(100.4 * rate_hz)]}
    whole, turned, cut = analyse(*(write_csv(tmp_path / f"{name}.csv", x, rate_hz) for name, x in variants.items()))
    assert len(whole["beats_s"]) > 480
    assert turned["beats_s"] == pytest.approx(whole["beats_s"], abs=0.002)
    assert cut["heart_rate"] == whole["heart_rate"][: len(cut["heart_rate"])]


@needs_data
def test_sinus_rhythm_with_occasional_ectopic_beats_is_seldom_irregular(tmp_path):
    paths = []
    for name in ["108", "109", "114", "116", "118", "124", "205", "209", "215", "220", "223"]:
        record = str(DATA / "ecg-arrhythmia" / name)
        signal, notes = wfdb.rdrecord(record, channels=[0]).p_signal[:, 0], wfdb.rdann(record, "atr")
        strips = [start for start in range(0, len(signal) - 10800, 10800) if 1 <= ectopics(notes, start) <= 3]
        paths += [write_csv(tmp_path / f"{name}-{at}.csv", signal[at : at + 10800], 360) for at in strips[:6]]
    verdicts = [result["rhythm"] for result in analyse(*paths)]
    assert len(verdicts) > 50 and verdicts.count("irregular") <= 3 and verdicts.count("regular") >= 54, verdicts
    assert verdicts.count("regular") > 0.75 * len(verdicts), verdicts


def ectopics(notes, start):
    return sum(start <= at < start + 10800 for at, kind in zip(notes.sample, notes.symbol, strict=True) if kind in "VA")


def pywavelets(samples, levels, shrink, threshold):
    smooth, *details = pywt.wavedec(samples, "db6", level=levels)
    noise, count = np.median(np.abs(details[-1])) / 0.6745, len(samples)
    rules = {"universal": np.sqrt(2 * np.log(count)), "minimax": 0.3936 + 0.1829 * np.log2(count)}
    limit = threshold["fixed"] if isinstance(threshold, dict) else noise * rules[threshold]
    details[-3:] = [pywt.threshold(detail, limit, shrink) for detail in details[-3:]]
    return pywt.waverec([np.zeros_like(smooth), *details], "db6")[:count]


@pytest.mark.filterwarnings("ignore:Level value")
def test_denoising_agrees_with_pywavelets():
    subprocess.run(["cargo", "build", "--quiet", "-p", "tactus-analysis", "--example", "denoise"], cwd=ROOT, check=True)
    ecg = sleepecg.get_toy_ecg()[0] + np.random.default_rng(1).normal(0, 0.05, 108000)
    for count, levels, shrink, threshold in [
        (3600, 6, "soft", "universal"),
        (3601, 8, "hard", "universal"),
        (1001, 1, "soft", "minimax"),
        (777, 10, "hard", {"fixed": 0.125}),
        (5, 4, "soft", {"fixed": 0.0625}),
    ]:
        samples = ecg[:count].astype(np.float32).tolist()
        request = json.dumps([{"levels": levels, "shrink": shrink, "threshold": threshold}, samples])
        clean = json.loads(subprocess.check_output([ROOT / "target/debug/examples/denoise"], input=request, text=True))
        assert clean == pytest.approx(pywavelets(samples, levels, shrink, threshold), abs=1e-6)
