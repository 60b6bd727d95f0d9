"""Weekly prices, in which a few hours between two markets' closes count for little."""

import pandas as pd

from ..journal import Journal


def last_of_each_week(levels: pd.DataFrame, journal: Journal) -> pd.DataFrame:
    """Keep the last of each week's fullest rows. All series share its day, so holidays shift none against another."""
    weeks = pd.DatetimeIndex(levels.index).to_period("W-FRI")
    counts = levels.count(axis=1)
    fullest = (counts == counts.groupby(weeks).transform("max")).to_numpy()
    weekly = levels.loc[fullest].loc[~weeks[fullest].duplicated(keep="last")]
    journal.note("Kept the last close of each week, up to Friday, so a row is a week.")
    days_in = pd.Series((pd.DatetimeIndex(weekly.index).day_of_week + 2) % 7)
    if days_in.iloc[-1] < days_in.median():
        journal.note(f"Left out the last week, which stops short on {weekly.index[-1]:%Y-%m-%d}.")
        return weekly.iloc[:-1]
    return weekly
