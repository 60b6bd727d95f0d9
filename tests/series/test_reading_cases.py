"""Made-up imitations of awkward files, and every remedy that their notes name."""

import re
from pathlib import Path

import pytest

import sglsp_core as sg

# The rows that hold a value, the series, the first time, and the parts.
CASES = {
    "gauge": (460, "gauge_lower gauge_upper", "2031-01-01", 0),
    "diary_60": (346, "calm rested tense rushed lonely bored", "0", 0),
    "diary_two": (645, "calm rested tense rushed", "0", 12),
    "diary_shared": (800, "calm rested tense rushed", "2031-04-02 10:00", 20),
    "monthly": (120, "orders output_q permits building_q", "1995-01-01", 0),
    "home": (300, "sensor.hall sensor.stairs sensor.loft sensor.porch", "2031-01-01 00:00", 0),
    "river": (900, "flow water_a water_b water_c", "2031-01-01", 0),
    "rate": (199, "output spending prices billrate", "1975-04-01", 0),
    "room": (700, "air probe pressure draught noise", "2031-01-01 00:00", 0),
    "spaces": (120, "sun(s) rain(mm) light(W) snow(mm) high(C) low(C) damp(Pa)", "2031-01-01", 0),
    "weather": (120, "x1 x2 x3 x4 x5 x6 x7 x8", "2031-01-01", 0),
    "annotated": (120, "damp B0 damp B1 damp B2 warmth B0 warmth B1 warmth B2", "2031-01-01 00:00", 0),
    "months": (48, "Ost West Gesamt Import", "2031-01-01", 0),
    "moods": (90, "open close happy sad calm", "0", 0),
    "dates_with": (120, "power wind", "2031-01-10 00:00", 0),
    "dates_compact": (120, "warmth damp", "2031-01-10 00:00", 0),
    "dates_as": (120, "gas hydro", "2031-01-10 00:00", 0),
    "intervals": (120, "gas hydro", "2031-01-10 00:00", 0),
}


def remedies(notes):
    for option, value in re.findall(r'[Ss]et (\w+) to ("[^"]*"|[\w-]+)', " ".join(notes)):
        yield option, "difference" if value == "treat" else value.strip('"')


@pytest.mark.parametrize("case", CASES)
def test_a_case_reads_rightly_and_each_remedy_changes_its_reading(case):
    files = sorted((Path(__file__).parent / "cases").glob(f"{case}*"))
    data, (rows, names, start, parts) = sg.read(*files), CASES[case]
    assert (data.observed.any(axis=1).sum(), " ".join(data.frame)) == (rows, names)
    assert str(data.frame.index[0]).startswith(start)
    assert (0 if data.parts is None else data.parts.nunique()) == parts
    for option, value in set(remedies(data.notes)):
        assert not sg.read(*files, **{option: value}).frame.equals(data.frame), (option, value)
