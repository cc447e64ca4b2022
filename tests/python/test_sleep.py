"""Floors for sleep staging, the alarm and breathing on the labelled nights."""

import gzip
import json
import re
import subprocess

from support import DATA, ROOT, analyse, needs_data, score

pytestmark = needs_data


def assert_at_least(figures, **floors):
    assert {name: figures[name] for name, floor in floors.items() if figures[name] < floor} == {}


def test_people_held_out_of_the_fit():
    command = ["cargo", "run", "-q", "-p", "tactus-fit", "--bin", "sleep", "--", "--check"]
    lines = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout.splitlines()
    sets = {
        line.split(":")[0]: {name: float(value) for name, value in re.findall(r"(\w+) (-?[\d.]+)", line)}
        for line in lines
    }
    watch = sets["sleep-watch"]
    assert_at_least(watch, kappa_wake=0.575, kappa_3=0.61, kappa_4=0.545, live_kappa_4=0.5, nights_counted=21)
    assert_at_least(sets["sleep-watch-heart"], kappa_wake=0.48, kappa_3=0.57, kappa_4=0.5)
    assert_at_least(sets["sleep-watch-motion"], kappa_wake=0.41)
    assert_at_least(sets["sleep-strap"], kappa_wake=0.49, kappa_3=0.435)
    assert_at_least(sets["sleep-strap-heart"], kappa_3=0.23)
    assert_at_least(sets["other-heart-flaw-Jittered"], kappa_3=0.51)
    assert_at_least(sets["apnoea"], minutes_right=86, nights_right=88)
    assert watch["alarm_ratio"] <= 0.52


def test_the_shipped_models_fit_the_features():
    assert_at_least(score("sleep-watch"), kappa_wake=0.66, kappa_3=0.72, kappa_4=0.67, live_kappa_4=0.57)
    assert_at_least(score("sleep-strap"), kappa_wake=0.64, kappa_3=0.6)


def test_every_apnoea_night_has_sleep_and_its_breathing_is_marked():
    figures = score("apnoea")
    assert_at_least(figures, minutes_right=89, nights_right=90)
    assert figures["nights_missed"] == 0


def test_hours_after_sport_and_half_hour_ecgs_are_not_sleep():
    sport, *ecgs = analyse(
        DATA / "awkward-files" / "hr_after_sport.csv", *sorted(DATA.glob("ecg-arrhythmia/*.hea"))[::3]
    )
    assert {row[field] for row in sport["sleep"] for field in ("stage", "live")} == {"wake"}
    assert ecgs and [out["file"] for out in ecgs if "sleep_periods" in out] == []


def long_records(source):
    cases = map(json.loads, (DATA / "af-long" / "truth.jsonl").read_text().splitlines())
    return [case for case in cases if case["source"].startswith(source)]


def test_a_healthy_day_has_a_night_in_it_and_is_not_all_sleep():
    for out in analyse(*(DATA / "af-long" / case["file"] for case in long_records("nsr")[::6])):
        hours = [period["asleep_s"] / 3600 for period in out["sleep_periods"]]
        counted = [period["asleep_s"] / 3600 for period in out["sleep_periods"] if not period["doubtful"]]
        assert max(hours) > 3 and sum(counted) < 11, (out["file"], hours)


def test_fibrillation_is_not_staged():
    case = max(long_records("afdb"), key=lambda case: sum(end - start for start, end in case["af_s"]))
    (out,) = analyse(DATA / "af-long" / case["file"])
    inside = [row for row in out.get("sleep", []) if any(start < row["t_s"] < end for start, end in case["af_s"])]
    assert 30 * len(inside) < 0.03 * sum(end - start for start, end in case["af_s"])
    assert any("cannot be told from the heart" in warning for warning in out["warnings"])


def test_cutting_a_real_night_short_keeps_its_live_stages(tmp_path):
    for source in [DATA / "sleep-watch" / "1066528.csv.gz", DATA / "sleep-strap" / "slp03.csv.gz"]:
        rows = gzip.decompress(source.read_bytes()).splitlines(keepends=True)
        cut = tmp_path / "cut.csv"
        cut.write_bytes(b"".join(rows[: len(rows) // 2]))
        whole, short = ([(row["t_s"], row["live"]) for row in out["sleep"]] for out in analyse(source, cut))
        # The cut leaves the last epoch incomplete.
        assert len(short) > 300 and short[:-1] == whole[: len(short) - 1]
