"""What the user asks of a variogram fit, and the fit itself."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import partial

from ..core import sizes
from ..core.drift import design_for_fit
from ..core.method import Note
from ..core.samples import Samples
from ..covariance.experimental import Lags
from ..covariance.families import FAMILIES
from ..covariance.model import Structure, Variogram
from ..support.arrays import Array
from ..support.errors import KrigboxError, require_choice
from ..support.ground import on_lines
from ..support.language import tr
from ..support.progress import checkpoint
from .advice import fit_advice
from .criteria import Candidate, Criterion, LeastSquares, MaximumLikelihood
from .gaps import Gaps, gap_note
from .likelihood import Likelihood
from .selection import ANISOTROPY_GAIN, ANISOTROPY_GAIN_ON_LINES, Selection
from .template import Term
from .units import Standardized

MODELS = ("auto", *FAMILIES)
CRITERIA = ("likelihood", "leastsquares")


@dataclass(frozen=True)
class VariogramFit:
    """Settings of the fit. A parameter is fitted when None and held fixed when given.

    `model="auto"` also chooses the family and, if nothing but the nugget is fixed, a second
    structure. `smoothness` belongs to the Matérn family and `exponent` to the power family.
    """

    model: str = "auto"
    nugget: float | None = None
    partial_sill: float | None = None
    practical_range: float | None = None
    azimuth: float | None = None
    ratio: float | None = None
    smoothness: float | None = None
    exponent: float | None = None
    anisotropy: bool = True
    criterion: str = "likelihood"
    lags: Lags = field(default_factory=Lags)

    def __post_init__(self) -> None:
        require_choice("variogram model", self.model, MODELS)
        require_choice("fit", self.criterion, CRITERIA)
        for name, family in (("smoothness", "matern"), ("exponent", "power")):
            if getattr(self, name) is not None and self.model != family:
                raise KrigboxError(
                    tr(
                        "The {name} belongs to the {family} model. Choose that model, or leave "
                        "it blank.",
                        name=name,
                        family=family,
                    )
                )
        fixed = {"sill": self.partial_sill, "scale": self.practical_range, "ratio": self.ratio}
        checked = {name: 1.0 if value is None else value for name, value in fixed.items()}
        trial = Structure(self._family, checked["sill"], checked["scale"], shape=self._shape)
        Variogram(
            self.nugget or 0.0,
            (replace(trial, azimuth=self.azimuth or 0.0, ratio=checked["ratio"]),),
        )

    @property
    def _family(self) -> str:
        return "exponential" if self.model == "auto" else self.model

    @property
    def _shape(self) -> float | None:
        return self.exponent if self.smoothness is None else self.smoothness

    @property
    def _directed(self) -> bool:
        """Whether the user has settled if there is anisotropy."""
        return self.azimuth is not None or self.ratio is not None

    @property
    def _may_nest(self) -> bool:
        free = self.partial_sill is None and self.practical_range is None
        return self.model == "auto" and free and not self._directed

    def _term(self, units: Standardized) -> Term:
        term = Term(
            self._family,
            units.sill(self.partial_sill),
            units.distance(self.practical_range),
            shape=self._shape,
        )
        if self._directed and self.ratio != 1:
            return replace(term, azimuth=self.azimuth, ratio=self.ratio)
        return term

    def fit(
        self, samples: Samples, design: Array | None = None
    ) -> tuple[Variogram, tuple[Note, ...]]:
        """The variogram of the residuals from the drift terms in `design`, and any warnings."""
        samples.require_enough()
        detrended = design is not None and design.shape[1] > 1
        design = design_for_fit(samples, design)
        units = Standardized(samples, design)
        if units.constant:
            return Variogram(), ()
        criterion = self._criterion(units, design)
        best = self._search(criterion, units)
        wide = self._across_gaps(best.variogram, criterion, units, design)
        variogram = units.restore(wide or best.variogram)
        gain = best.score - criterion.score_of_noise()
        residuals = samples.bare(units.samples.values)
        notes = fit_advice(variogram, residuals, gain, detrended)
        return self._as_given(variogram), notes + (gap_note(),) * bool(wide)

    def _across_gaps(
        self, close: Variogram, criterion: Criterion, units: Standardized, design: Array
    ) -> Variogram | None:
        """The model that replaces `close` where that is wrong between crowded samples."""
        gaps = Gaps.of(units, design) if self.criterion == "likelihood" else None
        wide = gaps.rival(close, partial(self._search_sparse, units=units)) if gaps else None
        if gaps and wide and self._may_nest:
            return gaps.with_detail(wide, close.nugget, criterion)
        return wide

    def _search_sparse(self, criterion: Criterion, units: Standardized) -> Candidate:
        """Few samples on few lines settle little: so plain models, and on strong evidence."""
        search = Selection(criterion, units.sill(self.nugget), self._term(units))
        if self.model == "auto":
            search.try_smoothness()
        if self.anisotropy and not self._directed:
            search.try_anisotropy(ANISOTROPY_GAIN_ON_LINES)
        return search.best

    def _search(self, criterion: Criterion, units: Standardized) -> Candidate:
        search = Selection(criterion, units.sill(self.nugget), self._term(units))
        gain, points = None, units.samples.plan
        if self.anisotropy and not self._directed and units.planar:
            gain = ANISOTROPY_GAIN_ON_LINES if on_lines(points) else ANISOTROPY_GAIN
            search.try_anisotropy(gain)
        checkpoint(0.3)
        if self.model == "auto":
            if search.try_families() and gain:
                search.try_anisotropy(gain)
            checkpoint(0.6)
        if self._may_nest:
            search.try_nesting(gain)
        return search.best

    def _thoroughness(self, count: int) -> tuple[int, float]:
        """The blocks that are scored at each level, and the log likelihood that is close enough."""
        if count <= sizes.THOROUGH_FIT:
            return 24, 0.005
        return 10 if count <= sizes.THRIFTY_FIT else 12, 0.1

    def _criterion(self, units: Standardized, design: Array) -> Criterion:
        blocks, tolerance = self._thoroughness(len(design))
        likelihood = Likelihood(units.samples, design, blocks_per_level=blocks)
        if self.criterion == "likelihood":
            return MaximumLikelihood(likelihood, tolerance)
        lags = replace(
            self.lags,
            cutoff=units.distance(self.lags.cutoff),
            width=units.distance(self.lags.width),
        )
        return LeastSquares(likelihood, units.samples, lags)

    def _as_given(self, variogram: Variogram) -> Variogram:
        """Undo the rounding error that scaling leaves in fixed parameters."""
        first = variogram.structures[0]
        if self.partial_sill is not None:
            first = replace(first, sill=self.partial_sill)
        if self.practical_range is not None:
            first = replace(first, scale=float(f"{first.scale:.14g}"))
        nugget = variogram.nugget if self.nugget is None else self.nugget
        return Variogram(nugget, (first, *variogram.structures[1:]))


#: One isotropic exponential, for a step that is not worth a choice of model.
QUICK_FIT = VariogramFit("exponential", anisotropy=False)
