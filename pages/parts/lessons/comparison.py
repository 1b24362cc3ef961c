"""The lesson that sets the SWLE beside the estimators of the textbooks."""

import pandas as pd
from streamlit.delta_generator import DeltaGenerator

from parts.display import show
from parts.lessons import frame
from parts.lessons.frame import LINKED, notice, project, sides
from swle_core import views
from swle_core.common import words
from swle_core.studies.lessons import rivals
from swle_core.studies.lessons.book import DELTAS, Book
from swle_core.views.teaching import signed

_ESTIMATORS = (
    "All work on log losses, and are corrected to be consistent on clean claims. A tenth is "
    "trimmed "
    "or winsorised at each end. Huber's and Tukey's are statsmodels' RLM, tuned for 95% efficiency."
)


def _target(place: DeltaGenerator) -> str:
    about = "The median needs only the location. The mean, which is priced, needs the spread too."
    return str(place.selectbox("Estimate the", rivals.TARGETS, key="of", help=about, **LINKED))


def _delta(place: DeltaGenerator) -> float:
    about = (
        "At 0.5 the SWLE's location is as efficient as Huber's and Tukey's: the fair comparison."
    )
    return float(place.select_slider("δ", DELTAS, 0.5, key="rival_delta", help=about, **LINKED))


def _ahead(merit: pd.Series, what: str) -> str:
    """Those that beat the SWLE, to the percentage point that is shown."""
    others = merit.index[merit.round(2) > merit.round(2)["SWLE"]]
    return f"**{what} than the SWLE:** {words.listing(others, len(others)) or 'none'}."


def influence(seed: int) -> Book:
    text, picture = sides(r"\operatorname{Var}(\hat\theta) \approx \mathrm{E}[\mathrm{IF}^2] / n")
    left, right = text.columns(2, gap="medium")
    target, delta = _target(left), _delta(right)
    efficiency = show.waiting(rivals.efficiency, delta, target)
    with text:
        show.view(
            views.teaching.estimators(efficiency, rivals.on_clean_claims(seed, delta, target))
        )
    text.markdown(_ahead(efficiency, "More efficient"))
    project(picture, views.teaching.influence(rivals.influence(delta, target), target), "influence")
    notice(
        picture,
        "Trimming, winsorising and Huber's cap a claim's influence. Tukey's and the SWLE take it "
        "back towards nothing.",
    )
    text.caption(_ESTIMATORS)
    return rivals.contaminated(seed)


def breakdown(seed: int) -> Book:
    text, picture = sides(
        r"F = (1 - \varepsilon)\,F_{\text{clean}} + \varepsilon\,F_{\text{keyed}}"
    )
    first, second, third, fourth = text.columns([4, 3, 4, 3])
    target = _target(first)
    share = second.select_slider(
        "Share ε", rivals.SHARES, 0.04, "{:.0%}".format, key="share", **LINKED
    )
    factor, delta = frame.factor(third), _delta(fourth)
    errors = show.waiting(rivals.breakdown, seed, factor, delta, target)
    here = errors.loc[share]
    with text:
        show.view(views.teaching.breaking_points(here, rivals.breaks_at(errors)))
    text.markdown(_ahead(-here.abs(), "Less biased"))
    project(picture, views.teaching.breakdown(errors, target, share), "breakdown")
    notice(
        picture,
        "A cap on influence leaves a bias that grows with ε. The SWLE's weight widens as the "
        "errors "
        "widen the fit, so it gives way too. Tukey's lasts longest when the errors are far off.",
    )
    text.caption(_ESTIMATORS)
    return rivals.contaminated(seed, share, factor)


def deductible(seed: int) -> Book:
    text, picture = sides(r"f(y \mid y > d) = f(y) \,/\, S(d)")
    left, middle, right = text.columns(3, gap="medium")
    target = _target(left)
    amount = middle.slider("Deductible d", 0, 700, 400, 100, key="hidden_below", **LINKED)
    errors = show.waiting(rivals.under_a_deductible, seed, amount, _delta(right), target)
    ignoring, allowing = (
        f"**{signed(e.min())}** to **{signed(e.max())}**" for _, e in errors.items()
    )
    text.info(f"Ignoring the deductible, they are off by {ignoring}. Allowing for it, {allowing}.")
    notice(
        text,
        "Robustness is no defence against claims that were never seen. Each estimator can be "
        "corrected for one deductible that all claims share, as here, though RLM does not do so. "
        "The MLE and the SWLE also take a deductible and a limit for each claim, with covariates.",
    )
    project(picture, views.teaching.under_a_deductible(errors, target), "deductible_chart")
    return rivals.above_a_deductible(seed, amount)
