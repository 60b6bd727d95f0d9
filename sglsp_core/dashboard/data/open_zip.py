"""Putting the dashboard back as it was when a zip was exported."""

from typing import TYPE_CHECKING

from ..shell import link, messages, places, sources
from ..shell.choices import view
from ..shell.choices.fit import TUNING
from ..shell.choices.source import DROPPED, KEPT
from ..shell.knowledge import Knowledge
from ..shell.state import declared_in, reset

if TYPE_CHECKING:
    from ...export.load import Saved

_PREDATES_ROBUST = (
    "This zip is from release 1.0, so its graph was fitted with no guard against crises, trends and cycles, which "
    "can invent edges. To check it, turn on “Robust preparation” in Explore's Notes tab."
)


def restore(saved: "Saved") -> None:
    # New data resets settings and places, so it must have done so before the zip's are put in.
    sources.set_own_groups({})
    sources.set_knowledge(Knowledge())
    reset(KEPT, DROPPED, *declared_in(view))
    sources.current()
    TUNING.adopt(saved.settings)
    messages.notify(link.take(saved.view, declared_in(view)), reworded=False)
    if saved.predates_robust:
        messages.notify([_PREDATES_ROBUST])
    if saved.positions:
        places.put("explore", saved.positions)
