"""The meaning of each column in the command's CSV files. Every header is pinned in full."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from latentvar.cli import main
from tests.compatibility import known
from tests.compatibility.known import NODES, ROWS, SERIES, STEPS, UNITS, Z, read_csv, read_json


def keyed(path):
    """An estimate and its interval, by source, target and number of steps."""
    rows = read_csv(path)[1]
    table = {(row[0], row[1], int(row[2])): tuple(map(float, row[3:])) for row in rows}
    assert len(table) == len(rows)
    return table


def numbers(path, labels=1):
    return np.array([[float(cell or "nan") for cell in row[labels:]] for row in read_csv(path)[1]])


def banded(names):
    return [*names, *(f"{name} {side}" for side in ("lower", "upper") for name in names)]


@pytest.fixture(scope="module")
def filtered():
    """The true model's Kalman filter: the last state's estimate, and the covariance about it."""
    frame, _ = known.valley()
    readings = ((frame - known.PATTERN[:ROWS] - known.MEANS) / UNITS).to_numpy()
    state, cov = np.zeros(5), np.eye(5)
    for reading in readings[-100:]:
        state, cov = known.A @ state, known.A @ cov @ known.A.T + known.NOISE
        gain = cov[:, :4] @ np.linalg.inv(cov[:4, :4] + np.diag(known.SENSORS**2))
        state, cov = state + gain @ (reading - state[:4]), cov - gain @ cov[:4]
    return state, cov


def test_headers(valley, sites, chain):
    bounds = ["lower", "upper"]
    for folder in (valley, sites, chain):
        assert read_csv(folder / "effects")[0] == ["source", "target", "delay", "size", *bounds]
    assert read_csv(valley / "responses")[0] == ["source", "target", "step", "response", *bounds]
    assert read_csv(valley / "forecast")[0] == ["date", *banded(SERIES)]
    assert read_csv(valley / "hidden")[0] == ["date", *banded(["h1"])]
    assert read_csv(valley / "cleaned")[0] == ["date", *SERIES]
    assert read_csv(sites / "forecast")[0] == ["station", "date", *banded("xy")]
    assert read_csv(sites / "hidden")[0] == ["station", "date"]  # a relay is no hidden series
    assert read_csv(sites / "cleaned")[0] == ["station", "date", "x", "y"]


def test_evidence_is_that_of_the_json(valley):
    header, rows = read_csv(valley / "evidence")
    saved = read_json(valley / "json")["evidence"]
    assert header == ["source", "target", "score", "grade"]
    assert rows == [[str(row[key]) for key in header] for row in saved]


def test_effects_are_signed_in_the_datas_units_and_not_passed_on(valley, chain):
    for folder, truth in [(valley, known.PATHS), (chain, known.CHAIN)]:
        effects = keyed(folder / "effects")
        assert {path: row[0] for path, row in effects.items()} == approx(truth, rel=0.25)
        assert all(lower < size < upper for size, lower, upper in effects.values())


def test_intervals_are_95_percent_wide(valley, sites, chain):
    # The JSON's own tests tie these standard errors to the truth.
    errors = read_json(chain / "json")["fit"]["standard_errors"]
    _, lower, upper = keyed(chain / "effects")["x", "z", 2]
    assert upper - lower == approx(2 * Z * errors[1][1][0], rel=0.01)

    for folder, name, series in [(valley, "lake", known.LAKE), (sites, "x", 0)]:
        dynamics = read_json(folder / "json")["dynamics"]
        place = dynamics["entries"].index([series, series])
        width = 2 * Z * dynamics["covariance"][place][place] ** 0.5
        for kind in ("effects", "responses"):
            _, lower, upper = keyed(folder / kind)[name, name, 1]
            assert upper - lower == approx(width, rel=0.02)


def test_responses_follow_one_unit_at_step_zero_through_everything(valley):
    responses = keyed(valley / "responses")
    assert len(responses) == len(NODES) * len(SERIES) * (STEPS + 1)
    for (source, target, step), (response, lower, upper) in responses.items():
        i, j = NODES.index(target), NODES.index(source)
        truth = np.linalg.matrix_power(known.A, step)[i, j]
        assert response * known.SCALE[j] / known.SCALE[i] == approx(truth, abs=0.08)
        assert lower - 1e-12 <= response <= upper + 1e-12
        assert step or (lower, upper) == approx((truth, truth))


def test_forecasts_are_the_next_readings_with_95_percent_bands(valley, filtered):
    days = [row[0] for row in read_csv(valley / "forecast")[1]]
    assert days == list(known.DAYS[ROWS:].strftime("%Y-%m-%d"))
    state, cov = filtered
    for row, pattern in zip(numbers(valley / "forecast"), known.PATTERN[ROWS:], strict=True):
        state, cov = known.A @ state, known.A @ cov @ known.A.T + known.NOISE
        spread = np.sqrt(cov.diagonal()[:4] + known.SENSORS**2) * UNITS
        estimate, lower, upper = row.reshape(3, 4)
        truth = state[:4] * UNITS + known.MEANS + pattern
        assert_allclose((estimate - truth) / spread, 0, atol=0.25)
        assert_allclose([estimate - lower, upper - estimate], [Z * spread] * 2, rtol=0.07)


def test_each_unit_is_forecast_about_its_own_mean(sites):
    days = known.DAYS[known.SITE_ROWS :][:2].strftime("%Y-%m-%d")
    labels = [row[:2] for row in read_csv(sites / "forecast")[1]]
    assert labels == [[site, day] for site in known.SITE_MEANS for day in days]
    forecasts = numbers(sites / "forecast", 2).reshape(2, 2, -1)
    for forecast, (site, (x, y)) in zip(forecasts, known.SITE_MEANS.items(), strict=True):
        last = known.sites().loc[site, "x"].to_numpy()[-2:]
        assert_allclose(forecast[:, 1], y + known.X_ON_Y * (last - x), atol=1.5)


def test_a_hidden_series_has_variance_one_and_95_percent_bands(valley):
    days = [row[0] for row in read_csv(valley / "hidden")[1]]
    assert days == list(known.DAYS[:ROWS].strftime("%Y-%m-%d"))
    truth = known.valley()[1][:, known.HIDDEN] * known.SCALE[known.HIDDEN]
    estimate, lower, upper = numbers(valley / "hidden").T
    assert np.corrcoef(estimate, truth)[0, 1] > 0.85
    assert_allclose(np.polyfit(estimate, truth, 1), [1, 0], atol=0.08)
    assert ((lower < truth) & (truth < upper)).mean() == approx(0.95, abs=0.02)


def test_cleaned_data_lose_cycle_trend_and_glitch_but_keep_their_mean_and_gap(valley):
    days = [row[0] for row in read_csv(valley / "cleaned")[1]]
    assert days == list(known.DAYS[:ROWS].strftime("%Y-%m-%d"))
    truth = known.valley()[0].to_numpy() - known.PATTERN[:ROWS]
    truth[known.GLITCH_ROW, known.RIVER] -= known.GLITCH
    errors = np.abs(numbers(valley / "cleaned") - truth) / UNITS
    assert read_csv(valley / "cleaned")[1][known.GAP][1:] == [""] * 4
    assert np.delete(errors, [known.GAP, known.GLITCH_ROW], axis=0).max() < 0.5
    assert errors[known.GLITCH_ROW].max() < 4


def test_cleaned_units_lose_their_means(sites):
    frame = known.sites()
    centred = frame.sub(frame.groupby(level=0).mean(), level=0)
    assert_allclose(numbers(sites / "cleaned", 2), centred, atol=1e-9)


def inspected(folder, text):
    (folder / "in.csv").write_text(text, encoding="utf-8")
    assert main(["inspect", str(folder / "in.csv"), "--output", str(folder / "out.csv")]) == 0
    return read_csv(folder / "out.csv")


def test_inspect_writes_iso_dates_oldest_first_and_plain_numbers(tmp_path):
    text = "Datum;=a;b\n16.01.2024;1.234,5;12,5%\n15.01.2024;(2,5);7%\n14.01.2024;NA;-1%\n"
    header, rows = inspected(tmp_path, text + "13.01.2024;0,25;3%\n")
    assert header == ["date", "'=a", "b"]
    assert [(day, a and float(a), float(b)) for day, a, b in rows] == [
        ("2024-01-13", 0.25, 3),
        ("2024-01-14", "", -1),
        ("2024-01-15", -2.5, 7),
        ("2024-01-16", 1234.5, 12.5),
    ]


def test_inspect_writes_the_unit_before_the_time(tmp_path):
    frame = known.sites().groupby(level=0).head(5).round(3)
    long = frame.rename_axis(columns="variable").stack().rename("value")
    header, rows = inspected(tmp_path, long.to_csv())
    assert header == ["station", "date", "x", "y"]
    assert [row[:2] for row in rows] == [[site, f"{day:%Y-%m-%d}"] for site, day in frame.index]
    assert_allclose(numbers(tmp_path / "out.csv", 2), frame)
