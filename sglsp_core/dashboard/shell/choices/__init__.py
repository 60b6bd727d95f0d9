"""Every setting of the dashboard. The names are those in links, so they may be added to but never changed."""

from . import comparing, fitting, learning, rolling, source, studying, view

# A link may name any setting, so all must exist whichever page it opens.
__all__ = ["comparing", "fitting", "learning", "rolling", "source", "studying", "view"]

TIED_TO_DATA = (*fitting.TIED_TO_DATA, *view.TIED_TO_DATA, *comparing.TIED_TO_DATA, *rolling.TIED_TO_DATA)
"""These mean nothing for other data, so new data resets them."""
