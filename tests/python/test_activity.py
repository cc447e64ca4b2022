"""Floors for steps and activity, and ActiGraph counts against the `agcounts` package."""

import numpy as np
import pytest
from agcounts.extract import get_counts
from support import DATA, analyse, needs_data, score


@needs_data
def test_steps_floor():
    assert score("steps")["mape"] <= 1.25


@needs_data
def test_a_slow_walk_and_one_without_gravity_are_counted():
    [slow] = analyse(DATA / "awkward-files" / "slow_20_steps.csv")
    [bare] = analyse("--acceleration-unit", "mps2", DATA / "awkward-files" / "sensor_logger.csv")
    assert slow["steps"] == pytest.approx(20, abs=1)
    assert bare["steps"] == pytest.approx(72, abs=2)


@needs_data
def test_wrist_floors():
    figures = score("activity-wrist")
    assert figures["balanced_accuracy"] >= 99.2
    assert figures["false_steps_per_hour"] <= 15


@needs_data
def test_pair_floor():
    assert score("activity-pair")["balanced_accuracy"] >= 99.5


def assert_counts_agree(path, mg, rate_hz):
    """Each whole minute's vector magnitude is within 2% of the package's, or 20 counts."""
    table = np.column_stack([np.arange(len(mg)) / rate_hz, mg])
    np.savetxt(path, table, "%.5f", ",", header="t_s,x_mg,y_mg,z_mg", comments="")
    expected = np.linalg.norm(get_counts(mg / 1000, rate_hz, 60), axis=1)
    found = [minute["counts"] for minute in analyse(path)[0]["activity_minutes"]]
    assert len(expected) >= 2
    assert found[: len(expected)] == pytest.approx(expected, rel=0.02, abs=20)


@pytest.mark.parametrize("rate_hz", [30, 40, 50, 60, 100])
def test_counts_agree_with_agcounts_from_rest_to_the_ceiling(tmp_path, rate_hz):
    rng = np.random.default_rng(5)
    t_s = np.arange(300 * rate_hz) / rate_hz
    waves = np.sin(2 * np.pi * (rng.uniform(0.2, 4, (3, 8, 1)) * t_s + rng.random((3, 8, 1)))).sum(axis=1).T
    strength_mg = np.repeat([1, 25, 100, 400, 1200], 60 * rate_hz)[:, None]
    assert_counts_agree(tmp_path / "motion.csv", waves * strength_mg + [300, -500, 812], rate_hz)


@needs_data
@pytest.mark.parametrize("name", ["1600-A", "1600-B", "1601-F", "1603-H", "1604-D"])
def test_counts_agree_with_agcounts_at_real_wrists(tmp_path, name):
    table = np.loadtxt(DATA / "activity-wrist" / f"{name}.csv.gz", delimiter=",", skiprows=1)
    t_s = np.arange(0, table[-1, 0], 1 / 60)
    mg = np.column_stack([np.interp(t_s, table[:, 0], axis) for axis in table[:, 1:].T])
    assert_counts_agree(tmp_path / "motion.csv", mg, 60)
