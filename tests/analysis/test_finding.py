"""The headline sentence, where it must claim nothing and where it must."""

import re
from dataclasses import replace

import numpy as np
import pytest

import sglsp_core as sg
from sglsp_core.analysis.finding import finding, title
from tests.helpers import linked_frame

STOCKS = sg.example("stocks", start="2015", end="2016")
TRIALS = 20
# A claim may be false once in twenty, and five or more in twenty trials would then have a chance of 0.3%.
MOST_CLAIMS = 4


def with_values(values):
    return replace(STOCKS, frame=STOCKS.frame.where(np.zeros(values.shape, bool), values))


@pytest.mark.parametrize("how", ["shuffled", "shifted apart"])
def test_unrelated_series_get_no_claim_however_many_edges_are_drawn(how):
    rng, values, sentences = np.random.default_rng(0), STOCKS.frame.to_numpy(), []
    for _ in range(TRIALS):
        if how == "shuffled":
            unrelated = rng.permuted(values, axis=0)
        else:
            unrelated = np.column_stack(
                [np.roll(values[:, at], 62 * turn) for turn, at in enumerate(rng.permutation(20)[:8])]
            )
        data = with_values(unrelated) if how == "shuffled" else unrelated
        sentences.append(finding(sg.fit(data, lam=0.03), "sector"))
    assert all(re.match(r"The fit draws \d+ edges", sentence) for sentence in sentences)
    assert sum("no link is sure" not in sentence for sentence in sentences) <= MOST_CLAIMS
    assert not [sentence for sentence in sentences if "sector" in sentence]


def test_real_sectors_are_named_and_random_ones_are_not():
    graph, rng = sg.fit(STOCKS), np.random.default_rng(0)
    sure = graph.pairs.query("q_value <= 0.05")
    within = (graph.groups[sure["source"]].to_numpy() == graph.groups[sure["target"]].to_numpy()).sum()
    best = sure.loc[sure["strength"].idxmax()]
    assert f"{len(sure)} links are sure" in finding(graph)
    assert f"{best['source']} with {best['target']}; {within} of them lie within a sector" in finding(graph, "sector")
    mixed = [replace(graph, groups=graph.groups.iloc[rng.permutation(20)]) for _ in range(100)]
    assert sum("within" in finding(one) for one in mixed) <= MOST_CLAIMS


def test_too_few_rows_are_said_in_place_of_a_count():
    assert "too few to test" in finding(sg.fit(linked_frame(16, "AB"), lam=0.1))


def test_a_title_has_the_data_its_dates_and_the_method():
    lines = title(sg.fit(STOCKS, "iid", lam=0.2), STOCKS.frame.index, "Stocks")
    assert lines == ["Stocks · 20 series · 2015-01-05 to 2016-12-30", "IID, λ = 0.2"]
