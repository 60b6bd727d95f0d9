"""The live experiments of the Learn page. Links hold their numbers, so a new one goes at the end."""

from collections.abc import Callable

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from ...estimate.penalties import LogSum, Scad
from ...figures import theme
from ...figures.band_grid import band_grid
from ...figures.curves import Axis, Curve, cloud, curves, overlays
from ...figures.diagram import diagram
from ...graph.links import Links
from ...graph.timescale import Timescale
from ...series.simulation import simulate_var
from ...study import experiments
from ..controls.tuning import PAPER
from ..shell.choices import learn
from ..shell.work import cached
from . import practice
from .stage import figures, fitted, marked, sliders

_ROWS, _ROWS_IN_VIEW, _PERIOD = 1000, 48, 20


def chain() -> None:
    st.markdown(
        "A drives B, and B drives C. Nothing else connects A with C, yet they are correlated, because B passes "
        "A's movements on. Once B is known, A tells nothing more about C: they are **conditionally independent**, "
        "and the graph leaves that edge out."
    )
    strength, rows = sliders({learn.CHAIN_STRENGTH: "Strength of each link", learn.CHAIN_ROWS: "Rows"})
    data = experiments.chain(rows, strength)
    links = Links.of(fitted(data, lam="evidence")[1], "strength")
    correlation = links.with_matrix(data.frame.corr().abs().to_numpy(), "correlation")
    rest = experiments.without(data.frame, "B")
    figures(
        (f"A and C: correlation {data.frame['A'].corr(data.frame['C']):.2f}", cloud(data.frame[["A", "C"]], 3.5)),
        ("So all three are correlated", diagram(correlation)),
        (f"With B taken out: {rest['A'].corr(rest['C']):.2f}", cloud(rest.add_suffix(", less B's part"), 3.5)),
        ("SGLSP keeps the direct links", diagram(links)),
    )
    st.caption(
        "Each dot is a row. An edge's number is its strength, from 0 to 1. Try weak links and few rows: the graph "
        "then drops real edges too, since the data cannot tell them from chance."
    )


def lag() -> None:
    st.markdown(
        "D follows C at once, and B follows A after a delay. **IID**, the usual method, compares series only within "
        "one row, so a delay hides the link from it. **SGLSP** compares them wave by wave, and a delay shifts a wave "
        "(its phase) but does not weaken it."
    )
    delay, strength = sliders({learn.LAG_DELAY: "Delay, in rows", learn.LAG_STRENGTH: "Strength of both links"})
    data = experiments.delayed(_ROWS, delay, strength)
    pair, delays = data.frame[["A", "B"]], learn.STOPS[learn.LAG_DELAY]
    lanes = {"The series": pair, f"Their wave of {_PERIOD} rows": experiments.wave(pair, _PERIOD)}
    pairs = [experiments.delayed(_ROWS, int(one), strength).frame[["A", "B"]] for one in delays]
    lines = [
        Curve("Coherence", delays, [experiments.coherence(one, 16) for one in pairs], 0),
        Curve("The same, in 4 bands", delays, [experiments.coherence(one, 4) for one in pairs], 5, dashed=True),
        Curve("Correlation at lag 0", delays, [one["A"].corr(one["B"]) for one in pairs], 3),
    ]
    along = curves(lines, Axis("Delay, in rows"), Axis("", span=(-0.1, 1)))
    iid, sglsp = (fitted(data, method=name, lam="evidence", robust=False)[1] for name in ("iid", "sglsp"))
    figures(
        ("A delay shifts B against A", overlays({name: lane[:_ROWS_IN_VIEW] for name, lane in lanes.items()})),
        ("Correlation falls, coherence holds", along.add_vline(delay, line_color=theme.MUTED)),
        ("IID", diagram(Links.of(iid, "strength"))),
        ("SGLSP", diagram(Links.of(sglsp, "strength"))),
        narrow=(2, 3),
    )
    st.caption(
        "Coherence is correlation wave by wave, whatever the shift. SGLSP averages the waves in four bands. As the "
        "delay nears 8 rows, the shifts within a band cancel out and the link fades. More bands would bring it back."
    )


def penalties() -> None:
    st.markdown(
        "A penalty sets weak links to exactly zero, and that is what removes edges. The **lasso** also shrinks "
        "strong links by the same amount. **SCAD** and **log-sum** level off, so these keep their size. "
        "A small ε makes log-sum count edges whatever their size, and a large ε turns it into the lasso."
    )
    eps, lam = sliders({learn.PENALTY_EPS: "ε, leniency to weak edges", learn.PENALTY_LAM: "λ, the price of an edge"})
    sizes, observed = np.linspace(0, 4, 801), np.linspace(0, 4, 321)
    costs = {
        "Lasso": lam * sizes,
        "SCAD": Scad().value(sizes, lam),
        "Log-sum": LogSum(eps).value(sizes, lam / np.log1p(1 / eps)),
    }
    drawn = [Curve(name, sizes, cost, style, dots=False) for style, (name, cost) in enumerate(costs.items())]
    shrunk = [
        Curve(name, observed, experiments.shrinkage(cost, sizes, observed), style, dots=False)
        for style, (name, cost) in enumerate(costs.items())
    ]
    shrunk.append(Curve("No penalty", observed, observed, dots=False, dashed=True))
    figures(
        ("What a link costs", curves(drawn, Axis("Size of the link"), Axis("Penalty"))),
        (
            "What the penalty leaves of it",
            curves(shrunk, Axis("Size in the data"), Axis("Size in the estimate")),
        ),
    )
    st.caption("Log-sum is scaled here to cost the same as the lasso at size 1, so that only the shapes differ.")


def alpha_and_bands() -> None:
    st.markdown(
        "A and B share only their slow movements, C and D only their fast ones, and E and F all of them. **M** splits "
        "the frequencies into bands: more bands place a link more finely, from less data each. **α** lets an "
        "edge be zero in some bands: at 0 it is in all bands or none, and at 1 each band stands alone."
    )
    alpha, bands = sliders({learn.BANDS_ALPHA: "α, lets an edge skip bands", learn.BANDS_COUNT: "M, bands"})
    data = experiments.banded(2 * _ROWS)
    graph, pieces = fitted(data, lam=0.06, alpha=alpha, bands=bands)[1], experiments.split(data.frame, bands)

    def by_band(first: str, second: str) -> tuple[str, go.Figure]:
        lanes = {}
        for number, piece in enumerate(pieces, 1):
            heading = f"Band {number}: correlation {piece[first].corr(piece[second]):.2f}"
            lanes[heading] = piece[[first, second]][:_ROWS_IN_VIEW]
        return f"{first} and {second}, from slow to fast", overlays(lanes)

    grid = "Each edge's strength, band by band", band_grid(graph, Timescale())
    figures(by_band("A", "B"), by_band("C", "D"), grid, narrow=(0, 1))
    st.caption(
        "A series is the sum of its bands. A blank cell is exactly zero: raise α a little, and the bands that hold "
        "only noise go blank."
    )


def passes() -> None:
    st.markdown(
        "A fit runs in **passes**. Pass 1 is the lasso, which keeps many weak edges. Each later pass charges an edge "
        "by how weak it was before, so weak edges vanish, true ones among them. The paper solves each pass by "
        "**ADMM**, which repeats until little error (the residual) is left. The data is three clusters of eight series."
    )
    lam, count = sliders({learn.PASSES_LAM: "λ, the price of an edge", learn.PASSES_COUNT: "Passes"})
    data = simulate_var(512, clusters=3)
    assert data.truth is not None
    fitter, graph = fitted(data, lam=lam, passes=count)
    steps = cached(("admm", fitter.key, lam), "Running ADMM", lambda _: experiments.admm_residuals(fitter, lam, 100))
    tolerance = Curve("Tolerance", [1, len(steps)], [fitter.settings.tol] * 2, dots=False, dashed=True)
    residual = Curve("Residual", steps["iteration"], steps["residual"], 0, dots=False)
    figures(
        (
            "ADMM converging, in pass 1",
            curves([residual, tolerance], Axis("Iteration"), Axis("Residual", log=True)),
        ),
        marked(f"After pass {count}", graph, data),
    )
    counts = [len(fitted(data, lam=lam, passes=number)[1].edges) for number in learn.STOPS[learn.PASSES_COUNT]]
    st.caption(
        f"Edges pass by pass: {', '.join(map(str, counts))}. The true graph has {data.truth.sum().sum() // 2}. "
        f"The default is two passes. See {PAPER}."
    )


LESSONS: dict[int, tuple[str, Callable[[], None]]] = {
    1: ("A chain", chain),
    2: ("A delay", lag),
    3: ("Penalties", penalties),
    4: ("α and M", alpha_and_bands),
    5: ("Passes", passes),
    6: ("A hidden driver", practice.hidden_driver),
    7: ("Weather", practice.weather),
    8: ("Real but tiny", practice.tiny),
}
