"""A model ready to fit: audited claims in working units, with the way back to the user's."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from swle_core.arrays import Array, Values
from swle_core.data import checks
from swle_core.data.claims import Claims, Variables
from swle_core.data.design import Design, build_design
from swle_core.estimation.predictors import Predictors
from swle_core.estimation.sample import Sample
from swle_core.estimation.units import Parameters, Scale
from swle_core.families import FAMILIES, Family
from swle_core.settings import Settings


@dataclass(frozen=True)
class Model:
    claims: Claims
    design: Design
    scale: Scale
    sample: Sample
    parameters: Parameters

    @property
    def settings(self) -> Settings:
        return self.claims.settings

    @property
    def family(self) -> Family:
        return self.scale.family

    def predictors_for(self, variables: Variables, size: int) -> Predictors:
        """The regression for other risks than the claims'."""
        x, z = (b.matrix(variables, size) for b in (self.design.mean, self.design.dispersion))
        return _predictors(self.settings, self.scale, x, z, self.design.offsets(variables))

    def average_phi(self, theta: Array) -> float:
        return float(np.mean(self.sample.predictors.mu_phi(theta)[1]) * self.scale.phi_unit)


def build_model(claims: Claims) -> Model:
    checks.check_losses(claims)
    design, x, z = build_design(claims)
    checks.check_size(claims, len(x) + len(z))
    checks.check_levels(claims, design)
    scale = Scale.near(FAMILIES[claims.settings.family], claims.loss)
    predictors = _predictors(claims.settings, scale, x, z, design.offsets(claims.variables))

    def bound(values: Array) -> Values:
        return scale.to_working(values[0] if np.all(values == values[0]) else values)

    seen = claims.seen
    sample = Sample(
        predictors,
        y=scale.to_working(claims.loss),
        least=scale.to_working(seen.least),
        most=scale.to_working(seen.most),
        lower=bound(seen.lower),
        upper=bound(seen.upper),
        scheme=None if seen.scheme is None else tuple((bound(a), bound(b)) for a, b in seen.scheme),
    )
    return Model(claims, design, scale, sample, _parameters(design, scale, predictors))


def _predictors(settings: Settings, scale: Scale, x: Array, z: Array, offset: Values) -> Predictors:
    link = settings.link_function()
    unit = scale.predictor(link)[1]
    return Predictors(scale.family, link, x, z if len(z) > 1 else None, offset / unit)


def _parameters(design: Design, scale: Scale, predictors: Predictors) -> Parameters:
    origin, unit = scale.predictor(predictors.link)
    shift = np.zeros(predictors.size)
    shift[0] = origin
    if predictors.z is None:
        names, dispersion = ["phi"], np.array([[scale.phi_unit]])
    else:
        names = [f"log_phi:{name}" for name in design.dispersion.names]
        dispersion = design.dispersion.to_user
        shift[predictors.n_mean] = np.log(scale.phi_unit)
    # A covariate may be called "phi" or "Intercept"; it then gives way to the real one.
    mean_names = design.mean.names[:1]
    for name in design.mean.names[1:]:
        while name in mean_names or name in names:
            name += " (column)"
        mean_names.append(name)
    matrix = block_diag(unit * design.mean.to_user, dispersion)
    return Parameters((*mean_names, *names), predictors.n_mean, matrix, shift)
