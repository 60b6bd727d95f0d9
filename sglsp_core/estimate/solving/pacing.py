"""How exactly each sweep solves its columns, and how far it oversteps, from the changes that the last ones made."""

import math

from .packing import Pace

_FIRST_CHANGE = 0.3
# A column is solved until its entries move by less than this share of the last sweep's change.
_INNER_SHARE = 0.1
_LEAST_INNER_SHARE = 0.02
_TIGHTENING = 0.7
_LONGEST_STRIDE = 1.6
# Overstepping pays once a sweep leaves more than this share of the last one's change.
_SLOW = 0.55
_WINDOW = 2
# A change this many times the lowest so far means that the stride is too long.
_SETBACK = 2.0


class Pacer:
    """Successive over-relaxation, with the stride estimated from the rate as by Hageman and Young."""

    def __init__(self) -> None:
        self._share, self._stride, self._longest = _INNER_SHARE, 1.0, _LONGEST_STRIDE
        self._last = self._lowest = math.inf
        self._at_this_stride: list[float] = []

    @property
    def pace(self) -> Pace:
        return Pace(self._share * min(self._last, _FIRST_CHANGE), self._stride)

    def observe(self, change: float) -> None:
        if change > self._last:  # The errors of roughly solved columns can feed each other.
            self._share = max(self._share * _TIGHTENING, _LEAST_INNER_SHARE)
        if change > _SETBACK * self._lowest:
            self._stride = self._longest = (1 + self._stride) / 2
        self._last, self._lowest = change, min(change, self._lowest)
        changes, stride = self._at_this_stride, self._stride
        changes.append(change)
        if len(changes) > _WINDOW and changes[-1 - _WINDOW] > 0:
            rate = min((change / changes[-1 - _WINDOW]) ** (1 / _WINDOW), 0.99)
            if rate > max(_SLOW, (stride - 1) ** 0.75):
                plain_rate = (rate + stride - 1) ** 2 / (rate * stride**2)
                best = min(2 / (1 + math.sqrt(max(1 - plain_rate, 0))), self._longest)
                if best > stride + 0.02:
                    self._stride = best
                    changes.clear()
