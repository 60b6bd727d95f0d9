"""Which lesson the Learn page shows."""

from ..state import whole

LESSON = whole("lesson", 1, 1, 5)
