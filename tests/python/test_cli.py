"""The command line's contract."""

import json
import os
import pty
import subprocess
import zipfile

import duckdb
import pytest
from support import DATA, TACTUS, analyse, needs_data, tactus


@pytest.fixture
def beats(tmp_path):
    path = tmp_path / "beats.txt"
    path.write_text("980\n1020\n" * 100)
    return path


def test_a_bad_file_gives_an_error_line_and_the_rest_go_on(beats, tmp_path):
    paths = [beats, tmp_path / "absent.csv", beats, tmp_path]
    run = tactus("analyze", *paths, check=False)
    lines = [json.loads(line) for line in run.stdout.splitlines()]
    assert run.returncode == 1
    assert [line["file"] for line in lines] == [str(path) for path in paths]
    assert lines[1] == {"file": str(paths[1]), "error": "absent.csv was not found."}
    assert lines[0] == lines[2]


def test_fields_with_nothing_to_say_are_left_out(beats):
    [result] = analyse(beats)
    assert result["hrv"]["rmssd_ms"] == pytest.approx(40)
    assert result["heart_rate"][-1] == {"t_s": 200, "bpm": pytest.approx(60, abs=1)}
    assert not {"steps", "sleep", "rhythm", "warnings", "error", "start"} & result.keys()


def test_a_terminal_gets_a_summary(beats):
    ours, theirs = pty.openpty()
    subprocess.run([TACTUS, "analyse", beats], stdout=theirs, check=True)
    text = os.read(ours, 4096).decode()
    os.close(ours)
    os.close(theirs)
    assert "3 min 20 s" in text and "60 bpm" in text and "{" not in text


def test_a_pipe_can_be_read(beats):
    run = subprocess.run([TACTUS, "analyse", "/dev/stdin"], input=beats.read_bytes(), capture_output=True, check=True)
    assert json.loads(run.stdout)["duration_s"] == 200


def test_each_question_names_its_flag(tmp_path):
    path = tmp_path / "bare.csv"
    path.write_text("".join(f"{index % 50}\n" for index in range(500)))
    flags = []
    for flag, answer in [("--columns", "ecg"), ("--rate", "100")]:
        assert flag in json.loads(tactus("analyse", path, *flags, check=False).stdout)["error"]
        flags += [flag, answer]
    [result] = analyse(path, *flags)
    assert result["duration_s"] == 5 and "--ecg-unit" in result["warnings"][0]
    assert analyse(path, *flags, "--ecg-unit", "uv")[0]["channels"][0]["unit"] == "mV"


def test_an_archive_of_several_recordings_asks_which(tmp_path):
    with zipfile.ZipFile(tmp_path / "two.zip", "w") as archive:
        archive.writestr("monday.txt", "1000\n" * 5)
        archive.writestr("tuesday.txt", "1000\n" * 7)
    assert "--recording" in tactus("analyse", tmp_path / "two.zip", check=False).stdout
    assert analyse(tmp_path / "two.zip", "--recording", "tue")[0]["duration_s"] == 7


@needs_data
def test_channel_chooses_the_lead():
    path = DATA / "user-files/wfdb/v102s.hea"
    first, by_name, by_number = (
        analyse(path, *flags)[0]["beats_s"] for flags in ([], ["--channel=v"], ["--channel=1"])
    )
    assert by_name == by_number != first
    assert "0 (II), 1 (V)" in tactus("analyse", path, "--channel=aVR", check=False).stdout


def test_a_failed_conversion_changes_nothing(beats, tmp_path):
    tactus("convert", beats, tmp_path / "kept.csv")
    (tmp_path / "wave.csv").write_text("t_s,ppg\n0,1\n0.02,2\n0.04,3\n")
    tactus("convert", tmp_path / "wave.csv", tmp_path / "record.hea")
    (tmp_path / "back.csv").write_text("t_s,hr_bpm\n50,60\n1,60\n")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for source, target, cause in [
        ("back.csv", "kept.csv", "line 3"),
        ("beats.txt", "beats.txt", "is being read"),
        ("record.hea", "record.dat", "is being read"),
        ("beats.txt", "out.xlsx", "must end in"),
        ("beats.txt", "absent/out.csv", "cannot be written"),
    ]:
        run = tactus("convert", tmp_path / source, tmp_path / target, check=False)
        assert run.returncode == 1 and cause in run.stderr, run.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("flag", ["--ecg-unit=volts", "--rate=fast", "--rate=0", "--detector=best", "--decimal=;"])
def test_a_wrong_flag_gives_status_2_before_any_file_is_read(beats, flag):
    run = tactus("analyse", beats, flag, check=False)
    assert (run.returncode, run.stdout) == (2, "")
    assert flag.split("=")[0] in run.stderr


def test_sleep_from_motion_alone_is_kept_apart_from_the_four_stages(tmp_path):
    rows = (f"{30 * epoch},{900 if epoch < 30 else 40 * (epoch % 25 == 0)}\n" for epoch in range(480))
    (tmp_path / "night.csv").write_text("t_s,counts\n" + "".join(rows))
    [result] = analyse(tmp_path / "night.csv")
    assert "sleep" not in result
    assert [result["sleep_from_motion"][epoch] for epoch in (10, 240)] == [
        {"t_s": 300, "asleep": False},
        {"t_s": 7200, "asleep": True},
    ]


def test_demo_data_is_marked_in_json_and_parquet(tmp_path):
    (tmp_path / "demo.csv").write_text("t_s,hr_bpm,simulated\n0,60,1\n1,61,1\n")
    assert analyse(tmp_path / "demo.csv")[0]["simulated"] is True
    tactus("convert", tmp_path / "demo.csv", tmp_path / "demo.parquet")
    assert duckdb.read_parquet(str(tmp_path / "demo.parquet")).select("simulated").fetchall() == [(True,)] * 2
