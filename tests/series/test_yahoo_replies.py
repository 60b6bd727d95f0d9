"""Replies that are wrong, unfinished or from markets with other hours, and what the cache makes of them."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yfinance

import sglsp_core as sg
from sglsp_core.series.yahoo import cache
from tests.series.checks import said
from tests.series.fake_yahoo import error, install

YEAR = ("2015-01-01", "2015-12-31")
PAIR = ["MSFT", "AAPL"]
RELEASED = Path(__file__).with_name("released_cache") / "yahoo-v1"
"""Written by release 1.0.0, from simulated prices."""


@pytest.fixture(autouse=True)
def yahoo(monkeypatch, tmp_path):
    return install(monkeypatch, tmp_path)


def prices(tickers=PAIR, days=YEAR, **options):
    return sg.download(tickers, *days, transform="none", **options)


def assert_true_prices(yahoo, data, days=YEAR, tickers=PAIR):
    expected = pd.DataFrame({symbol: yahoo.closes(symbol)[days[0] : days[1]] for symbol in tickers})
    assert list(data.frame) == tickers and list(data.frame.index) == list(expected.index)
    np.testing.assert_allclose(data.frame, expected)


def cache_as_release_one(symbol, closes, start, end, fetched):
    days = closes.index.strftime("%Y-%m-%d").tolist()
    cache._save("prices", symbol, {"start": start, "end": end, "fetched": fetched, "days": days, "closes": [*closes]})


FLAWS = {
    "ends early": ("cuts", slice(None, "2015-10-30")),
    "ends a day early": ("cuts", slice(None, "2015-12-30")),
    "starts late": ("cuts", slice("2015-02-02", None)),
    "ends in nulls": ("nulls", slice("2015-12-20", None)),
    "has nulls inside": ("nulls", slice("2015-06-09", "2015-06-10")),
    "is all nulls": ("nulls", slice(None)),
}


@pytest.mark.parametrize("flaw", FLAWS)
def test_an_incomplete_reply_is_named_and_asked_for_again(yahoo, flaw):
    kind, days = FLAWS[flaw]
    getattr(yahoo, kind)["AAPL"] = days
    assert "reply for AAPL was incomplete" in said(prices([*PAIR, "XOM"]))
    getattr(yahoo, kind).clear()
    yahoo.asked.clear()
    whole = prices()
    assert_true_prices(yahoo, whole)
    assert "incomplete" not in said(whole) and yahoo.asked == ["AAPL"]


def test_holidays_listings_and_delistings_are_not_taken_for_incomplete_replies(yahoo):
    yahoo.holidays["MSFT"] = pd.bdate_range("2015-12-23", "2015-12-31")
    yahoo.first_days["AAPL"], yahoo.last_days["XOM"] = "2015-02-02", "2015-11-30"
    assert "incomplete" not in said(prices([*PAIR, "XOM"]))
    yahoo.asked.clear()
    prices([*PAIR, "XOM"])
    assert not yahoo.asked


def test_nulls_that_are_still_there_on_another_day_are_accepted(yahoo):
    yahoo.nulls["AAPL"] = slice("2015-06-09", "2015-06-09")
    for day in ("2020-03-02", "2020-03-03", "2020-03-04"):
        yahoo.now = pd.Timestamp(day, tz="UTC")
        assert prices().observed.loc["2015-06-09"].to_dict() == {"MSFT": True, "AAPL": False}
    assert yahoo.asked.count("AAPL") == 2


def test_refresh_takes_new_prices_and_sectors(yahoo):
    yahoo.sectors["SAP"] = "Technology"
    prices(["SAP", "AAPL"])
    yahoo.adjustment, yahoo.sectors["SAP"] = 0.5, "Energy"
    refreshed = prices(["SAP", "AAPL"], refresh=True)
    assert_true_prices(yahoo, refreshed, tickers=["SAP", "AAPL"])
    assert refreshed.groups["SAP"] == "Energy"
    yahoo.offline = True
    pd.testing.assert_frame_equal(prices(["SAP", "AAPL"]).frame, refreshed.frame)


@pytest.mark.parametrize(
    ("state", "message"),
    [
        ({"offline": True}, "could not be reached"),
        ({"unknown": {"AAPL"}}, "no prices for AAPL"),
        ({"cuts": {"AAPL": slice(None, "2015-03-02")}}, "incomplete"),
    ],
)
def test_a_refresh_that_fails_loses_nothing(yahoo, state, message):
    prices()
    vars(yahoo).update(state)
    refreshed = prices(refresh=True)
    assert message in said(refreshed)
    assert_true_prices(yahoo, refreshed)
    assert_true_prices(yahoo, prices())


def test_a_day_counts_once_its_market_has_closed(yahoo):
    days = ("2021-01-04", "2021-03-10")
    for time, last, requests in [
        ("08:00", "2021-03-09", 2),
        ("11:00", "2021-03-09", 2),
        ("16:05", "2021-03-09", 2),
        ("17:00", "2021-03-10", 4),
        ("18:00", "2021-03-10", 4),
    ]:
        yahoo.now = pd.Timestamp(f"2021-03-10 {time}", tz="America/New_York")
        data = prices(days=days)
        assert_true_prices(yahoo, data, (days[0], last))
        assert len(yahoo.asked) == requests and ("no final close" in said(data)) == (last != days[1])


def test_a_market_that_is_still_open_costs_the_day_and_not_the_series(yahoo):
    yahoo.now = pd.Timestamp("2021-03-11 03:00", tz="Asia/Tokyo")  # Lunchtime of the 10th in New York.
    data = prices(["7203.T", "AAPL"], ("2021", "2021"), gaps="drop-series")
    assert_true_prices(yahoo, data, ("2021", "2021-03-09"), ["7203.T", "AAPL"])


def test_prices_up_to_today_are_used_the_next_day_with_a_note_if_yahoo_is_away(yahoo):
    yahoo.now = pd.Timestamp("2021-03-10 12:00", tz="America/New_York")
    prices(days=("2021", "2021"))
    yahoo.now, yahoo.offline = yahoo.now + pd.Timedelta(days=1), True
    data = prices(days=("2021", "2021"))
    assert "cached prices, which may end early" in said(data)
    assert_true_prices(yahoo, data, ("2021", "2021-03-09"))


def test_a_midnight_stamped_early_and_a_repeated_last_row_fall_on_their_days(yahoo):
    times = ["2022-01-02 23:00", "2022-01-03 23:00", "2022-01-05 10:00", "2022-01-05 17:05"]
    result = {
        "meta": {"exchangeTimezoneName": "America/Sao_Paulo"},
        "timestamp": [pd.Timestamp(time, tz="America/Sao_Paulo").timestamp() for time in times],
        "indicators": {"quote": [{"close": [10, 11, 12, 13]}]},
    }
    yahoo.replies["VALE3.SA"] = 200, {"chart": {"result": [result], "error": None}}
    closes = prices("VALE3.SA", ("2022-01-01", "2022-01-05")).frame["VALE3.SA"]
    assert dict(zip(closes.index.day, closes, strict=True)) == {3: 10, 4: 11, 5: 13}


@pytest.mark.parametrize(
    ("status", "body", "message"),
    [
        (403, error("Forbidden", "User is unable to access this feature", "finance"), "server error"),
        (401, error("Unauthorized", "Invalid Crumb", "finance"), "server error"),
        (500, error("Unexpected", "Something went wrong"), "server error"),
        (500, error("Unexpected", None, "finance"), "server error"),
        (200, error("Unexpected", "Try later"), "server error"),
        (400, error("Bad Request", "Invalid input"), "server error"),
        (404, "<html>Will be right back</html>", "server error"),
        (200, {"chart": {"result": None, "error": None}}, "server error"),
        (200, {"chart": {"result": [{"meta": {}}]}}, "server error"),
        (200, [], "server error"),
        (404, error("Not Found", "No data found"), "spelling"),
        (404, error("Not Found", "HTTP 404 Not Found", "finance"), "spelling"),
    ],
)
def test_only_not_found_is_blamed_on_the_spelling(yahoo, status, body, message):
    yahoo.replies["XOM"] = status, body
    notes = said(prices([*PAIR, "XOM"]))
    assert message in notes and ("spelling" in notes) == (message == "spelling")


def damage(monkeypatch, tmp_path, file, manager, kept):
    (tmp_path / "yfinance").mkdir(exist_ok=True)
    (tmp_path / "yfinance" / file).write_bytes(b"not a database" * 100)
    monkeypatch.setattr(manager, kept, None)  # As in a new process.


def test_a_damaged_time_zone_cache_of_yfinance_does_no_harm(yahoo, monkeypatch, tmp_path):
    damage(monkeypatch, tmp_path, "tkr-tz.db", yfinance.cache._TzCacheManager, "_tz_cache")
    assert_true_prices(yahoo, prices())


def test_a_damaged_cookie_cache_of_yfinance_is_named(monkeypatch, tmp_path):
    damage(monkeypatch, tmp_path, "cookies.db", yfinance.cache._CookieCacheManager, "_Cookie_cache")
    for name in ("_cookie", "_crumb"):
        monkeypatch.setattr(yfinance.data.YfData(), name, None)
    with pytest.raises(sg.DataError, match="Delete the folder py-yfinance"):
        prices()


@pytest.mark.parametrize(
    "days",
    [
        [slice("2015-03-03", "2015-03-03"), slice("2015-07-01", "2015-07-20")],
        [slice("2015-12-31", None)],
        [slice(None, "2015-04-01")],
    ],
)
def test_prices_that_flip_between_pence_and_pounds_are_mended_with_a_note(yahoo, days):
    yahoo.in_pounds["VOD.L"] = days
    flipped = sum(len(yahoo.closes("VOD.L")["2015":"2015"][stretch]) for stretch in days)
    data = prices(["VOD.L", "BP.L"])
    assert_true_prices(yahoo, data, tickers=["VOD.L", "BP.L"])
    assert f"Rescaled {flipped} price" in said(data)


def test_a_collapse_in_a_market_without_subunits_is_kept(yahoo):
    yahoo.in_pounds["AAPL"] = [slice("2015-07-01", None)]
    assert sg.download(PAIR, *YEAR).frame["AAPL"].min() < -4


@pytest.mark.parametrize(
    ("tickers", "groups"),
    [
        ("AAPL 7203.T VOD.L MSFT", "7203.T; VOD.L; AAPL and MSFT."),
        ("^GSPC ^N225", "^N225; ^GSPC."),
        ("VOD.L GBPUSD=X", "currency pairs"),
        ("BTC-USD EURUSD=X", "currency pairs and coins"),
        ("AAPL BTC-USD", "coins"),
        ("AAPL RY.TO ^GSPC BRK-B", None),
        ("VOD.L SAP.DE", None),
        ("EURUSD=X GBPUSD=X", None),
    ],
)
def test_markets_that_close_at_different_hours_are_named_also_from_an_old_cache(yahoo, tickers, groups):
    fresh = said(sg.download(tickers, *YEAR))
    for symbol in tickers.split():
        cache_as_release_one(symbol, yahoo.closes(symbol)["2015":"2015"], *YEAR, "2020-01-01")
    for notes in (fresh, said(sg.download(tickers, *YEAR))):
        assert groups in notes and "Use weekly returns" in notes if groups else "different hours" not in notes


def test_the_warning_reaches_the_graph_unless_returns_are_weekly():
    daily, weekly = (sg.download("AAPL MSFT 7203.T", "2012", "2015", weekly=weekly) for weekly in (False, True))
    assert "different hours" in daily.warnings[0] and daily.warnings[0] in sg.fit(daily, lam=0.3).warnings
    assert not weekly.warnings and "different hours" in said(weekly)


def test_weekly_returns_run_from_friday_to_friday_or_the_last_day_that_all_traded(yahoo):
    yahoo.holidays["7203.T"] = ["2015-03-20"]
    data = sg.download(["AAPL", "7203.T"], "2015-01-01", "2015-12-29", weekly=True)
    days = pd.date_range("2015-01-02", "2015-12-25", freq="W-FRI")
    days = days.where(days != "2015-03-20", pd.Timestamp("2015-03-19"))
    assert list(data.frame.index) == list(days[1:])
    for symbol in data.frame:
        np.testing.assert_allclose(data.frame[symbol], np.diff(np.log(yahoo.closes(symbol)[days])))
    assert "Left out the last week" in said(data) and "much weaker" in said(data)


def test_the_cache_of_release_one_opens_whole_with_no_request(yahoo):
    shutil.copytree(RELEASED, cache.cache_folder())
    data = prices("AAPL MSFT XOM", ("2019", "2019"))
    assert not yahoo.asked and len(data.notes) == 0
    for symbol in ("AAPL", "MSFT", "XOM"):
        assert data.frame[symbol].tolist() == json.loads((RELEASED / f"prices-{symbol}.json").read_text())["closes"]


def test_an_incomplete_reply_that_release_one_cached_is_asked_for_again(yahoo):
    whole = yahoo.closes("MSFT")["2015":"2015"]
    cache_as_release_one("MSFT", whole.drop(whole["2015-05":"2015-06"].index), *YEAR, "2020-01-01")
    cache_as_release_one("AAPL", yahoo.closes("AAPL")["2015":"2015-09"], *YEAR, "2020-01-01")
    assert_true_prices(yahoo, prices())


def test_a_live_price_that_release_one_cached_is_never_used(yahoo):
    for symbol in PAIR:
        closes = yahoo.closes(symbol)["2015":"2015"].copy()
        closes.iloc[-1] *= 1.07
        cache_as_release_one(symbol, closes, *YEAR, YEAR[1])
    yahoo.offline = True
    assert_true_prices(yahoo, prices(), (YEAR[0], "2015-12-29"))
