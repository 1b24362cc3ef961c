"""A model ready to fit: audited claims in working units, with the way back to the user's."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag

from swle_core.common.caching import cached_property
from swle_core.data import screening
from swle_core.data.claims import Claims, Variables
from swle_core.data.design import Design, build_design
from swle_core.data.far_cells import far_cells
from swle_core.data.scheme import Observations
from swle_core.data.trend import restated
from swle_core.distributions.predictors import Predictors
from swle_core.distributions.regression import Regression
from swle_core.distributions.scale import Scale
from swle_core.estimation.parameters import Parameters
from swle_core.estimation.sample import Guard, Sample
from swle_core.families import TAIL_FAMILY, Family
from swle_core.model.parts import Tail, body_claims, rough_scales, snapped, tail_shift
from swle_core.numerics.arrays import Array, Indices, Mask, Values, shared
from swle_core.options.settings import Settings

_VANISHED = 11.0  # a scale this far below every deductible, in logs, changes no claim's likelihood


@dataclass(frozen=True)
class Model:
    """`predictors` are those of all the claims.

    `sample` is what the family is fitted to: the claims at `rows`, which leaves out any flat
    amounts, censored at the threshold of any Pareto tail. `guarded` is set by `with_guard`.
    """

    claims: Claims
    design: Design
    scale: Scale
    predictors: Predictors
    sample: Sample
    rows: Indices
    parameters: Parameters
    tail: Tail | None = None
    guarded: "Model | None" = None

    @property
    def settings(self) -> Settings:
        return self.claims.settings

    @property
    def family(self) -> Family:
        return self.predictors.family

    @property
    def robust(self) -> "Model":
        """The model as its robust fits see it."""
        return self.guarded or self

    @cached_property
    def far_cells(self) -> dict[str, Mask]:
        return far_cells(self.design, self.claims.variables)

    @cached_property
    def shift(self) -> float:
        """The family describes the excess over this."""
        return tail_shift(self.claims)

    def predictors_for(self, variables: Variables, size: int) -> Predictors:
        """The regression for other risks than the claims'."""
        x, z = (b.matrix(variables, size) for b in (self.design.mean, self.design.dispersion))
        offset = self.design.offsets(variables)
        found = _predictors(self.settings, self.family, self.scale, x, z, offset)
        return replace(found, box=self.predictors.box)

    def predictors_of(self, claims: Claims) -> Predictors:
        """For other claims, as they were recorded."""
        found = self.predictors_for(claims.variables, len(claims))
        return replace(found, phi_offset=-np.log(claims.counts))

    def observing(self, rows: Indices, seen: Observations) -> Sample:
        """The claims at these positions, as if they had been observed in another way."""
        return _sample(self.predictors.take(rows), self.scale, self.claims.loss[rows], seen)

    def body(self, theta: Array) -> Regression:
        """The family's distribution for each row of the sample."""
        return Regression(self.scale, self.sample.predictors, theta)

    def dispersion(self, theta: Array) -> float:
        """The average φ, or the variance of the log loss for a family that has none."""
        law = replace(self.sample.predictors, phi_offset=0.0).law(theta)
        return float(np.mean(np.exp(law.log_variance)) * self.scale.phi_unit)

    def base_risk(self, theta: Array) -> Regression:
        base = self.design.base_variables(self.claims.variables)
        return Regression(self.scale, self.predictors_for(base, 1), theta)

    def spreads_of(self, variables: Variables, size: int, theta: Array) -> Array:
        """How widely other risks spread their losses, up to a common factor."""
        return np.exp(self.predictors_for(variables, size).linear(theta)[1] / 2) * np.ones(size)

    def spreads(self, theta: Array) -> Values:
        """How widely each claim's risk spreads its losses, relative to the average risk."""
        if not self.settings.dispersion:
            return 1.0
        log_phi = self.predictors.linear(theta)[1]
        return np.exp((log_phi - np.mean(log_phi)) / 2)

    def sized(self, components: int) -> "Model":
        """The same mixture with another number of components."""
        return _with_family(self, self.family.sized(components))


def build_model(claims: Claims, tail_scale: Array | None = None) -> Model:
    """The model of these claims under their own settings, checked and ready to fit.

    Under a tail by risk, `tail_scale` multiplies each claim's threshold. By default it is a first
    guess, from least squares.
    """
    screening.check_losses(claims)
    claims = snapped(restated(claims))
    if tail_shift(claims):
        claims = replace(
            claims, settings=claims.settings.revised(family=TAIL_FAMILY, tail_by_risk=False)
        )
    family = claims.settings.chosen_family()
    design, x, z = build_design(claims)
    if claims.settings.tail_by_risk:
        scales = rough_scales(claims, design, x) if tail_scale is None else tail_scale
        claims = replace(claims, tail_scale=scales)
    rows, body = body_claims(claims)
    if body is not claims:
        screening.check_losses(body)
    screening.check_size(body, len(x) + len(z) - 2 + family.size)
    screening.check_levels(body, design)
    screening.check_spread_levels(body, design)
    scale = Scale.near(family, body.loss)
    offset = design.offsets(claims.variables)
    predictors = _predictors(claims.settings, family, scale, x, z, offset)
    predictors = replace(predictors, phi_offset=-np.log(claims.counts))

    own = predictors if rows.size == len(claims) else predictors.take(rows)
    sample = replace(_sample(own, scale, body.loss, body.seen), clusters=body.clusters)
    parameters = _parameters(claims, design, scale, predictors)
    model = Model(claims, design, scale, predictors, sample, rows, parameters)
    return _with_family(model, family) if family.shape_names else model


def with_guard(model: Model, ignored: Indices | None = None) -> Model:
    """The model whose robust fits ignore these claims and, if it is set, far-out covariates.

    In their prices, each far-out cell stands at its covariate's median.
    """
    kept, variables = np.ones(len(model.claims), dtype=bool), dict(model.claims.variables)
    if ignored is not None:
        kept[ignored] = False
    for name, far in model.far_cells.items() if model.settings.guard_covariates else ():
        values = np.asarray(variables[name])
        variables[name] = np.where(far, np.nanquantile(values, 0.5, method="lower"), values)
        kept &= ~far
    if kept.all():
        return model
    claims = replace(model.claims, variables=variables)
    tamed = model.predictors_of(claims)
    predictors = replace(model.predictors, x=tamed.x, z=tamed.z)
    sample = replace(model.sample, guard=Guard(kept, predictors).take(model.rows))
    robust = replace(model, claims=claims, predictors=predictors, sample=sample.under(robust=True))
    return replace(model, sample=sample, guarded=robust)


def _sample(predictors: Predictors, scale: Scale, loss: Array, seen: Observations) -> Sample:
    def bound(values: Values) -> Values:
        return scale.to_working(shared(values))

    least = most = y = scale.to_working(loss)
    if not np.array_equal(seen.least, seen.most):
        least, most = scale.to_working(seen.least), scale.to_working(seen.most)
    scheme = None if seen.scheme is None else tuple((bound(a), bound(b)) for a, b in seen.scheme)
    return Sample(predictors, y, least, most, bound(seen.lower), bound(seen.upper), scheme)


def _with_family(model: Model, family: Family) -> Model:
    box = family.box(max(float(model.sample.least_squares[1].std()), 1e-12))
    lowest = np.min(model.sample.lower - model.sample.predictors.offset)
    least = float(lowest - _VANISHED) if family.vanishing_scale else -np.inf
    predictors, own = (
        replace(one, family=family, box=box, least_level=least)
        for one in (model.predictors, model.sample.predictors)
    )
    return replace(
        model,
        scale=replace(model.scale, family=family),
        predictors=predictors,
        sample=replace(model.sample, predictors=own),
        parameters=_parameters(model.claims, model.design, model.scale, predictors),
    )


def _predictors(
    settings: Settings, family: Family, scale: Scale, x: Array, z: Array, offset: Values
) -> Predictors:
    link = settings.link_function()
    lines = None if len(z) == 1 else z if family.has_phi else z[1:]
    return Predictors(family, link, x, lines, offset / scale.predictor(link)[1])


def _parameters(claims: Claims, design: Design, scale: Scale, predictors: Predictors) -> Parameters:
    family = predictors.family
    origin, unit = scale.predictor(predictors.link)
    shift, logged = np.zeros(predictors.size), np.arange(predictors.size) >= predictors.first_shape
    shift[0] = origin
    if claims.settings.trend == "fit":  # θ holds what is left of it in the restated claims
        shift[1] = claims.rate
    first = int(not family.has_phi)
    if predictors.z is None:
        names, dispersion = ["phi"][first:], np.array([[scale.phi_unit]])[first:, first:]
        logged[predictors.n_mean :] = True
    else:
        names = [f"log_phi:{name}" for name in design.dispersion.names[first:]]
        dispersion = design.dispersion.to_user[first:, first:]
        shift[predictors.n_mean] = np.log(scale.phi_unit)
    names += family.shape_names
    # A covariate may be called "phi" or "Intercept"; it then gives way to the real one.
    mean_names = design.mean.names[:1]
    for name in design.mean.names[1:]:
        while name in mean_names or name in names:
            name += " (column)"
        mean_names.append(name)
    matrix = block_diag(unit * design.mean.to_user, dispersion, np.eye(len(family.shape_names)))
    return Parameters((*mean_names, *names), predictors.n_mean, matrix, shift, logged)
