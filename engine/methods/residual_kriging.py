"""A regression trend plus kriged residuals: one class for three hybrids."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, field

from ..core.distributions import Prediction
from ..core.method import Fitted, Following, Method, Note
from ..core.samples import Locations, Samples
from ..fitting.advice import little_left_note, no_structure_warning
from ..kriging import FittedKriging, OrdinaryKriging
from ..kriging.fitted import Nugget
from ..learning.calibration import Calibration, quick_kriging
from ..learning.regression import FittedRegression, Fold, Regression
from ..learning.tuning import Curve
from ..support.arrays import Array
from ..support.parallel import quiet_map
from ..support.progress import stage


@dataclass(frozen=True)
class Plan:
    """The regression that a hybrid wants for some samples, and what it found on the way."""

    samples: Samples
    regression: Regression
    #: Whether the trend itself interpolates, and so is less certain away from the samples.
    interpolates: bool = False
    curves: tuple[Curve, ...] = ()
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class ResidualKriging(Method):
    """`kriging` takes the residuals; None leaves the trend alone."""

    kriging: OrdinaryKriging | None = field(default_factory=OrdinaryKriging)
    seed: int = 0

    @abstractmethod
    def plan(self, samples: Samples) -> Plan:
        """The trend to fit."""

    def _fit(self, samples: Samples) -> FittedResidualKriging:
        with stage(0.0, 0.0):
            plan = self.plan(samples)
            regression = plan.regression.fit(plan.samples)
        return FittedResidualKriging(plan, regression, self.kriging)

    def fit_after(self, samples: Samples, pilot: Fitted) -> Fitted:
        """The trend is trained again, with the pilot's tuning, variograms and calibration."""
        known, plan = pilot.part(FittedResidualKriging), self.plan(samples)
        regression = plan.regression.trained(plan.samples, known.regression.settings)
        return FittedResidualKriging(plan, regression, self.kriging, known)


class FittedResidualKriging(Fitted):
    """The variance is a kriging variance, calibrated on the regression's inner folds."""

    def __init__(
        self,
        plan: Plan,
        regression: FittedRegression,
        kriging: OrdinaryKriging | None,
        pilot: FittedResidualKriging | None = None,
    ) -> None:
        self.samples, self.regression = plan.samples, regression
        self.curves = (*plan.curves, *regression.curves)
        self.own_notes = plan.notes + regression.notes
        self.residuals = regression.trend.residuals()
        self._exact = kriging is not None and not kriging.measurement_error
        self._kriged: FittedKriging | None = None
        if kriging is not None:
            method = Following(kriging, pilot) if pilot else kriging
            self._kriged = self.inner = method.fit(self.residuals).part(FittedKriging)
            self._kriged.own_notes = tuple(map(self._of_residuals, self._kriged.own_notes))
        self._of_values = plan.interpolates
        self._reference: FittedKriging
        if self._kriged is not None and not plan.interpolates:
            self._reference = self._kriged
        else:
            basis = self.samples if plan.interpolates else self.residuals
            reading = Nugget.of(kriging.measurement_error) if kriging else Nugget.NOISE
            model = pilot._reference.variogram if pilot else None
            self._reference = quick_kriging(basis, model, reading)
        self._calibration: Calibration = (
            pilot._calibration
            if pilot
            else Calibration.of(quiet_map(self._held_out, regression.folds), self._reference)
        )

    def _of_residuals(self, note: Note) -> Note:
        """Residuals without structure are no fault where the trend has taken it."""
        explains = self.residuals.values.var() < 0.7 * self.samples.values.var()
        if explains and note.text == no_structure_warning():
            return little_left_note()
        return note

    def _held_out(self, fold: Fold) -> tuple[Array, Array]:
        """The whole method's errors in one fold, with the settings as fitted, and variances."""
        settings, held = self.regression.settings, fold.held.without_covariates().locations
        residuals, errors = fold.trend(settings).residuals(), fold.errors(settings)
        if self._kriged is not None:
            errors = errors + quick_kriging(residuals, self._kriged.variogram).predict(held).mean
        basis = fold.training.samples if self._of_values else residuals
        expected = quick_kriging(basis, self._reference.variogram).predict(held)
        return errors, expected.measured(fold.held.errors).sd ** 2

    def leave_out(self, indices: Array, folds: Array | None = None) -> Prediction:
        """Only a forest's trend is out of sample here, so this is for ranking, not validation."""
        held = self._reference.leave_out(indices, folds)
        kriged = self.part(FittedKriging).leave_out(indices, folds)
        error = kriged.mean - self.residuals.values[indices]
        return self._calibration.apply(self.samples.values[indices] + error, held)

    def trend(self, locations: Locations) -> Array:
        return self.regression.trend.at(locations)

    def _predict(self, locations: Locations) -> Prediction:
        points = Locations(locations.coordinates)
        mean, reference = self.trend(locations), self._reference.predict(points)
        if self._kriged is not None:
            kriged = reference if self._reference is self._kriged else self._kriged.predict(points)
            mean += kriged.mean
            if self._exact:
                rows, sites = self._kriged.exact_at(points.coordinates)
                mean[rows] = self.samples.values[sites]
        return self._calibration.apply(mean, reference)
