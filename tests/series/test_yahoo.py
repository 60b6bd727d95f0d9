import re
import subprocess
import sys
from collections import Counter

import numpy as np
import pandas as pd
import pytest
import yfinance

import sglsp_core as sg
from sglsp_core.series.sectors import known_sectors
from sglsp_core.series.yahoo import batch, cache, parse_tickers, presets
from tests.series.checks import said
from tests.series.fake_yahoo import forget_replies, install

YEAR = ("2015-01-01", "2015-12-31")
PAIR = ["MSFT", "AAPL"]


@pytest.fixture(autouse=True)
def yahoo(monkeypatch, tmp_path):
    return install(monkeypatch, tmp_path)


def test_gives_log_returns_of_adjusted_closes_in_the_order_asked_with_the_end_included(yahoo):
    data = sg.download("msft, brk.b aapl", *YEAR)
    assert list(data.frame) == ["MSFT", "BRK-B", "AAPL"]
    assert data.frame.index[-1] == pd.Timestamp("2015-12-31")
    np.testing.assert_allclose(data.frame["AAPL"], np.diff(np.log(yahoo.closes("AAPL")["2015":"2015"])))
    assert list(data.groups) == ["Information Technology", "Financials", "Information Technology"]


def test_markets_are_matched_on_local_days_that_all_of_them_traded(yahoo):
    yahoo.zones["7203.T"] = "Pacific/Auckland"
    yahoo.holidays["7203.T"] = ["2015-05-05"]
    frame = sg.download(["AAPL", "7203.T"], *YEAR, transform="none").frame
    assert pd.Timestamp("2015-05-05") not in frame.index
    for symbol in frame:
        np.testing.assert_allclose(frame[symbol], yahoo.closes(symbol)[frame.index])


def test_unknown_tickers_are_named_and_the_rest_load(yahoo):
    yahoo.unknown.add("NOPE")
    yahoo.first_days["LATE"] = "2020-01-01"
    data = sg.download([*PAIR, "NOPE", "LATE"], *YEAR)
    assert list(data.frame) == PAIR
    assert "no prices for NOPE and LATE" in said(data)
    with pytest.raises(sg.DataError, match="no prices for NOPE"):
        sg.download("NOPE", *YEAR)


def test_a_late_starter_is_kept_or_costs_the_series_or_the_rows(yahoo):
    yahoo.first_days["XOM"] = "2015-10-01"
    seen = sg.download([*PAIR, "XOM"], *YEAR).observed
    assert seen[PAIR].all(axis=None)
    assert list(seen["XOM"]) == list(seen.index > "2015-10-01")
    assert list(sg.download([*PAIR, "XOM"], *YEAR, gaps="drop-series").frame) == PAIR
    trimmed = sg.download([*PAIR, "XOM"], *YEAR, gaps="trim-rows").frame
    assert (trimmed.shape[1], trimmed.index[0]) == (3, pd.Timestamp("2015-10-02"))


TROUBLES = [
    ({"offline": True}, "could not be reached"),
    ({"status": 429}, "rate limit"),
    ({"status": 500}, "server error"),
    ({"status": 500, "errors_as_json": True}, "server error"),
]


@pytest.mark.parametrize(("state", "message"), TROUBLES)
def test_each_failure_has_its_own_message_and_loses_nothing(yahoo, caplog, state, message):
    before = sg.download(PAIR, *YEAR)
    vars(yahoo).update(state)
    with pytest.raises(sg.DataError, match=message):
        sg.download(["XOM", "CVX"], *YEAR)
    with pytest.raises(sg.DataError, match=message):
        sg.download(PAIR, "2012", "2012")
    after = sg.download([*PAIR, "XOM"], *YEAR)
    pd.testing.assert_frame_equal(after.frame, before.frame)
    assert message in said(after)
    assert not caplog.records
    assert yfinance.config.debug.hide_exceptions


@pytest.mark.parametrize("statuses", [[429] * 4, [500] * 2])
def test_a_passing_failure_is_tried_again(yahoo, statuses):
    yahoo.failures["AAPL"] = list(statuses)
    assert list(sg.download(PAIR, *YEAR).frame) == PAIR


def test_a_lasting_rate_limit_stops_the_asking(yahoo):
    yahoo.status = 429
    with pytest.raises(sg.DataError, match="rate limit"):
        sg.download(presets()[0].tickers, *YEAR)
    assert len(set(yahoo.asked)) <= batch.WORKERS


def test_a_second_run_and_any_part_of_it_work_offline(yahoo):
    yahoo.sectors["SAP"] = "Technology"
    first = sg.download(["SAP", "AAPL"], *YEAR)
    yahoo.offline = True
    forget_replies()
    second = sg.download(["SAP", "AAPL"], *YEAR)
    pd.testing.assert_frame_equal(second.frame, first.frame, check_exact=True)
    assert second.notes == first.notes
    assert second.groups["SAP"] == "Information Technology"
    assert len(sg.download(["SAP", "AAPL"], "2015-06", "2015-06", transform="none").frame) == 22


def test_a_longer_period_is_fetched_whole_and_never_spliced(yahoo):
    sg.download(PAIR, *YEAR)
    yahoo.adjustment = 0.5
    frame = sg.download(PAIR, "2015", "2016", transform="none").frame
    np.testing.assert_allclose(frame["AAPL"], yahoo.closes("AAPL")["2015":"2016"])


@pytest.mark.parametrize(
    "damage",
    [lambda text: text[:200], lambda text: b"[]", lambda text: text.replace(b'"closes": [', b'"closes": [1')],
)
def test_a_damaged_cache_file_is_fetched_again(yahoo, damage):
    first = sg.download(PAIR, *YEAR)
    path = cache.cache_folder() / "prices-AAPL.json"
    path.write_bytes(damage(path.read_bytes()))
    yahoo.asked.clear()
    forget_replies()
    pd.testing.assert_frame_equal(sg.download(PAIR, *YEAR).frame, first.frame)
    assert set(yahoo.asked) == {"AAPL"}


def test_a_cache_that_cannot_be_written_is_only_a_note(tmp_path):
    (tmp_path / "cache").write_text("a file in the folder's place")
    assert "SGLSP_CACHE_DIR" in said(sg.download(PAIR, *YEAR))


def test_a_failed_sector_lookup_gives_other():
    data = sg.download(["AAPL", "SAP"], *YEAR)
    assert data.groups["SAP"] == "Other"
    assert "no sector for SAP" in said(data)


def test_progress_comes_for_each_ticker_and_can_cancel(yahoo):
    reports = []
    sg.download(PAIR, *YEAR, progress=lambda *report: reports.append(report))
    assert reports[-1][0] == 1
    assert set(PAIR) <= {message.split()[0] for _, message in reports}

    def cancel(fraction, message):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sg.download(["XOM"], *YEAR, progress=cancel)
    assert "XOM" not in yahoo.asked


def test_pasted_tickers():
    text = "Ticker\n['aapl', \"BRK.B\"]; $msft\tNASDAQ:NVDA 7203.t VOD.L ^GSPC EURUSD=X M&M.NS AAPL."
    expected = ["AAPL", "BRK-B", "MSFT", "NVDA", "7203.T", "VOD.L", "^GSPC", "EURUSD=X", "M&M.NS"]
    assert parse_tickers(text) == expected


@pytest.mark.parametrize(
    ("typed", "symbols"),
    [
        ("BT.A.L rci.b.to REI.UN.TO BT/A.L BT-A.L", "BT-A.L RCI-B.TO REI-UN.TO"),
        ("BRK B", "BRK-B"),
        ("aapl brk b BF  B msft", "AAPL BRK-B BF-B MSFT"),
        ("BRK/B BRK–A BFB", "BRK-B BRK-A BF-B"),
        ("VOLV B.ST NOVO B.CO", "VOLV-B.ST NOVO-B.CO"),
        ("AAPL, LEN B, MSFT", "AAPL LEN-B MSFT"),
        (["HEI A", "AAPL"], "HEI-A AAPL"),
        ("JPM C V A NEM B", "JPM C V A NEM B"),
        ("NEM B", "NEM B"),
        ("JPM C\nAAPL", "JPM C AAPL"),
        ("RY.TO T.TO", "RY.TO T.TO"),
        ("BP..L 700.HK 09988.HK 600519.SH AAPL.US", "BP.L 0700.HK 9988.HK 600519.SS AAPL"),
        ("NYSE: BRK B, LON:BT.A, TSX:RY", "BRK-B BT-A.L RY.TO"),
        ("EUR/USD btc/usd DX-Y.NYB CL=F", "EURUSD=X BTC-USD DX-Y.NYB CL=F"),
    ],
)
def test_tickers_are_spelled_as_yahoo_does_and_stay_so(typed, symbols):
    assert parse_tickers(typed) == parse_tickers(symbols) == symbols.split()


@pytest.mark.parametrize(
    ("tickers", "days", "message"),
    [
        ("", YEAR, "no tickers"),
        ("../x AAPL?a=1", YEAR, "cannot be a ticker"),
        ([f"A{i}" for i in range(2001)], YEAR, "limit"),
        ("AAPL", ("2016", "2015"), "after end"),
        ("AAPL", ("01/02/2015", "2016"), "year first"),
        ("AAPL", ("2200", "2201"), "earlier start"),
    ],
)
def test_bad_requests_are_refused_before_anything_is_asked(yahoo, tickers, days, message):
    with pytest.raises(sg.DataError, match=message):
        sg.download(tickers, *days)
    assert not yahoo.asked


def test_presets_have_their_sizes_and_the_papers_sector_counts():
    assert [len(preset.tickers) for preset in presets()] == [97, 30, 11]
    counts = Counter(known_sectors(presets()[0].tickers).values())
    assert list(counts.values()) == [12, 15, 17, 2, 10, 12, 8, 11, 5, 1, 4]


def test_presets_are_dated_and_hold_no_old_symbol_though_files_that_do_get_a_sector():
    assert all(re.search(r"20\d\d", preset.dated) for preset in presets())
    members = {ticker for preset in presets() for ticker in preset.tickers}
    assert "BNY" in members and not members & {"BK", "FB", "WBA"}
    assert known_sectors(["BK", "WBA"]) == {"BK": "Financials", "WBA": "Consumer Staples"}


def test_a_renamed_ticker_gets_its_new_symbol_named(yahoo):
    yahoo.unknown.add("BK")
    assert "BK is now BNY" in said(sg.download([*PAIR, "BK"], *YEAR))


def test_heavy_libraries_load_only_when_needed():
    code = (
        "import sys, sglsp_core as sg; sg.example(); sg.read; sg.download;"
        "print({'yfinance', 'python_calamine', 'charset_normalizer'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_a_preset_loads_around_a_delisted_member(yahoo):
    dow = presets()[1]
    yahoo.unknown.add("BA")
    data = sg.download(dow.tickers, *YEAR)
    assert list(data.frame) == [ticker for ticker in dow.tickers if ticker != "BA"]
    assert "Other" not in set(data.groups)
