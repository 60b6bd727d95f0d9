"""A method is a choice of spectrum, and of the penalty that reweights its lasso."""

from collections.abc import Callable
from dataclasses import dataclass

from .arrays import Reals
from .penalties import LogSum, Penalty, Scad
from .spectrum import Spectrum, band_spectrum, blackman_tukey, covariance

_SCAD_FLOOR = 0.1


@dataclass(frozen=True)
class Method:
    """What sets a method apart, and so which settings it heeds."""

    label: str
    summary: str
    spectrum: Callable[[Reals, int], Spectrum]
    penalty: Callable[[float, Spectrum], Penalty] | None = None
    """Makes the penalty from ε and the spectrum. None leaves the lasso as it is."""
    has_alpha: bool = True
    has_bands: bool = True
    has_eps: bool = False
    tries_bic_first: bool = True
    """Whether the rule "auto" turns to the evidence only where BIC fails."""
    estimator: str = "penalised"
    """Which path fits it: "penalised" or "var"."""

    @property
    def fits_by_band(self) -> bool:
        """Whether M changes the fit, and not only how its edges are described."""
        return self.has_bands and self.estimator == "penalised"


def _log_sum(eps: float, spectrum: Spectrum) -> Penalty:
    return LogSum(eps)


def _scad(eps: float, spectrum: Spectrum) -> Penalty:
    return Scad(floor=_SCAD_FLOOR if spectrum.ordinates < spectrum.size else 0.0)


METHODS = {
    "sglsp": Method(
        "SGLSP",
        "Sparse-group log-sum penalty on the inverse spectrum.",
        band_spectrum,
        _log_sum,
        has_eps=True,
    ),
    "sgl": Method("SGL", "Sparse-group lasso on the inverse spectrum.", band_spectrum),
    "sgscad": Method("SGSCAD", "Sparse-group SCAD penalty on the inverse spectrum.", band_spectrum, _scad),
    "iid": Method(
        "IID",
        "Adaptive lasso on the inverse covariance. It ignores the order of the rows.",
        covariance,
        _log_sum,
        has_alpha=False,
        has_bands=False,
        has_eps=True,
    ),
    "gms": Method("GMS", "Group lasso on a heavily smoothed inverse spectrum.", blackman_tukey, has_alpha=False),
    "var": Method(
        "VAR",
        "Sparse vector autoregression. Its arrows say whose past predicts whom, which is not cause.",
        band_spectrum,
        has_alpha=False,
        tries_bic_first=False,
        estimator="var",
    ),
}
