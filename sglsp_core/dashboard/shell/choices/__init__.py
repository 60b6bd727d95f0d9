"""Every setting of the dashboard. The names are those in links, so they may be added to but never changed."""

from . import compare, fit, learn, source, study, timeline, view

# A link may name any setting, so all must exist whichever page it opens.
__all__ = ["compare", "fit", "learn", "source", "study", "timeline", "view"]

TIED_TO_DATA = (*fit.TIED_TO_DATA, *view.TIED_TO_DATA, *compare.TIED_TO_DATA, *timeline.TIED_TO_DATA)
"""These mean nothing for other data, so new data resets them."""
