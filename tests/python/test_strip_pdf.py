"""Renders `tactus convert ECG out.pdf` with Poppler, and measures the picture."""

import subprocess

import numpy as np
import pytest
from matplotlib.image import imread
from support import tactus

PX_PER_MM = 10
RATE_HZ = 250


def convert(folder, *flags, name="strip", column="ecg_mv", seconds=30, unit=1):
    """A flat-topped pulse of 1 mV in the middle of each second."""
    t_s = np.arange(seconds * RATE_HZ) / RATE_HZ
    wave = unit * np.clip((0.03 - abs(t_s % 1 - 0.5)) / 0.012, 0, 1)
    source, pdf = folder / f"{name}.csv", folder / "out.pdf"
    np.savetxt(source, np.c_[t_s, wave], "%.4f", ",", header=f"t_s,{column}", comments="")
    tactus("convert", source, pdf, *flags)
    return pdf


def poppler(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def render(pdf):
    poppler("pdftoppm", "-png", "-singlefile", "-r", str(25.4 * PX_PER_MM), pdf, pdf.with_suffix(""))
    return imread(pdf.with_suffix(".png"))[..., :3]


def stretches(mask):
    """The first and last index of each run of true values."""
    edges = np.flatnonzero(np.diff(np.r_[0, mask, 0]))
    return np.c_[edges[::2], edges[1::2] - 1]


@pytest.mark.parametrize(
    ("flags", "page_mm", "column", "unit"),
    [((), (210, 297), "ecg_mv", 1), (("--paper", "letter"), (215.9, 279.4), "ecg_uv", 1000)],
)
def test_a_second_is_25_mm_and_a_millivolt_is_10_mm(tmp_path, flags, page_mm, column, unit):
    pdf = convert(tmp_path, *flags, column=column, unit=unit)
    picture = render(pdf)
    assert np.array(picture.shape[:2]) / PX_PER_MM == pytest.approx(page_mm, abs=0.15)
    assert "Pages:           1\n" in poppler("pdfinfo", pdf)
    assert len(poppler("pdfimages", "-list", pdf).splitlines()) == 2, "only the heading: no images"

    is_bold_line = picture[..., 0] - picture[..., 1] > 0.25
    rows, columns = (np.flatnonzero(is_bold_line.mean(axis) > 0.4) for axis in (1, 0))
    ink = picture[rows[0] : rows[-1], columns[0] : columns[-1], 0] < 0.5
    lines = stretches(is_bold_line.mean(0) > 0.4).mean(1)
    assert np.diff(lines) / PX_PER_MM == pytest.approx([5] * 52, abs=0.15)

    def levels_mm(x_mm):
        return stretches(ink[:, round(x_mm * PX_PER_MM)]).mean(1)[:3] / PX_PER_MM

    # The wave starts 10 mm in, after the calibration pulse.
    crests_mm = levels_mm(10 + 4.5 * 25)
    assert levels_mm(10 + 4.4 * 25) - crests_mm == pytest.approx([10] * 3, abs=0.2)
    first_row = ink[round((crests_mm[0] + 3) * PX_PER_MM), 10 * PX_PER_MM :]
    upstrokes_mm = stretches(first_row).mean(1)[::2] / PX_PER_MM
    assert np.diff(upstrokes_mm) == pytest.approx([25] * 9, abs=0.15)
    assert levels_mm(8.7)[0] - levels_mm(6.5)[0] == pytest.approx(10, abs=0.15)

    text = poppler("pdftotext", pdf, "-")
    assert "25 mm/s, 10 mm/mV. Filters: 0.5 Hz high-pass, zero phase. Sampled at 250 Hz." in text
    assert "60 bpm" in text


def test_an_uncalibrated_ecg_is_not_labelled_in_millivolts(tmp_path):
    text = poppler("pdftotext", convert(tmp_path, column="ecg", unit=700), "-")
    assert "height not calibrated" in text
    assert "mV" not in text


@pytest.mark.parametrize("name", ["Zoë O'Brien", "Łukasz", "王芳", "<b>=1+1", "a) Tj (b\\"])
def test_a_name_comes_through_as_typed(tmp_path, name):
    assert f"{name}.csv" in poppler("pdftotext", convert(tmp_path, name=name, seconds=10), "-")


def test_a_long_recording_gives_its_first_half_minute(tmp_path):
    text = poppler("pdftotext", convert(tmp_path, seconds=200), "-")
    assert "first 30 s" in text
    assert "0:00 to 0:30" in text


@pytest.mark.parametrize(("zone", "printed"), [("", "zone not given"), ("+01:00", "UTC+01:00")])
def test_the_page_has_the_files_own_zone_and_its_demo_mark(tmp_path, zone, printed):
    rows = (f"2024-03-01T10:00:{index / 100:05.2f}{zone},{index % 100 == 50:d},1\n" for index in range(1000))
    (tmp_path / "in.csv").write_text("time,ecg_mv,simulated\n" + "".join(rows))
    tactus("convert", tmp_path / "in.csv", tmp_path / "out.pdf")
    text = poppler("pdftotext", tmp_path / "out.pdf", "-")
    assert f"2024-03-01 10:00:00 ({printed})" in text
    assert "DEMO: simulated data" in text


def test_a_file_with_no_ecg_is_refused_and_nothing_is_written(tmp_path):
    (tmp_path / "beats.csv").write_text("rr_ms\n800\n820\n")
    result = tactus("convert", tmp_path / "beats.csv", tmp_path / "out.pdf", check=False)
    assert result.returncode == 1
    assert "needs an ECG" in result.stderr
    assert not (tmp_path / "out.pdf").exists()
