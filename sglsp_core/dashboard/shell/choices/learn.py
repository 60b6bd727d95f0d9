"""Which lesson the Learn page shows, and where its sliders stand."""

from collections.abc import Iterable
from typing import Any

from ....common.errors import require_choice
from ..state import Setting, whole

LESSON = whole("lesson", 1, 1, 8)
STOPS: dict[Setting[Any], list[float]] = {}


def _slider(name: str, default: float, stops: Iterable[float]) -> Setting[Any]:
    by_text = {str(stop): stop for stop in stops}
    setting = Setting(name, default, lambda text: by_text[require_choice(name, text, by_text)])
    STOPS[setting] = list(by_text.values())
    return setting


_STRENGTHS = [step / 20 for step in range(20)]

CHAIN_STRENGTH = _slider("chain_strength", 0.7, _STRENGTHS)
CHAIN_ROWS = _slider("chain_rows", 1000, (50, 100, 200, 500, 1000, 5000))
LAG_DELAY = _slider("lag_delay", 3, range(9)).formerly("2", lesson="2")
LAG_STRENGTH = _slider("lag_strength", 0.7, _STRENGTHS)
PENALTY_EPS = _slider("penalty_eps", 0.1, (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 100.0))
PENALTY_LAM = _slider("penalty_lam", 0.7, (step / 10 for step in range(1, 16)))
BANDS_ALPHA = _slider("bands_alpha", 0.0, (*_STRENGTHS, 1.0))
BANDS_COUNT = _slider("bands_count", 4, range(1, 13))
PASSES_LAM = _slider("passes_lam", 0.1, (0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5))
PASSES_COUNT = _slider("passes_count", 1, range(1, 6))
DRIVER_SHARE = _slider("driver_share", 0.5, (step / 10 for step in range(9)))
DRIVER_COUNT = _slider("driver_count", 1, range(1, 4))
WEATHER_BANDS = _slider("weather_bands", 4, (1, 2, 4, 8))
TINY_STRENGTH = _slider("tiny_strength", 0.05, (0.0, 0.03, 0.05, 0.1, 0.2, 0.3))
TINY_ROWS = _slider("tiny_rows", 16000, (250, 1000, 4000, 16000))
