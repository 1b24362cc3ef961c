"""The controls of the Model page."""

from functools import partial
from itertools import combinations

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from parts.controls import mapping, widgets
from parts.display import frames, show
from parts.display.help import HELP
from parts.session.state import Workspace
from swle_core.families import FAMILIES, TAILS, Family
from swle_core.options.forms import SPLINE_DF


def _by_tail() -> list[Family]:
    return sorted(FAMILIES.values(), key=lambda family: TAILS.index(family.tail))


def family_and_grid(space: Workspace, first: DeltaGenerator, second: DeltaGenerator) -> None:
    settings = space.settings
    with first:
        widgets.choice("Family", "family", {f.name: f"{f.tail} · {f.label}" for f in _by_tail()})
    with second:
        grid = widgets.join_numbers(settings.deltas)
        widgets.option(
            st.text_input,
            "δ grid",
            "deltas",
            grid,
            widgets.parse_numbers,
            disabled=bool(settings.weights),
        )


def essentials(space: Workspace) -> None:
    settings = space.settings
    first, second, third = st.columns([4, 3, 2])
    family_and_grid(space, first, second)
    with third:
        widgets.option(
            st.number_input, "Tail level α", "alpha", settings.alpha, step=0.005, format="%.4g"
        )
    family = settings.chosen_family()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(family.use, width="content")
        with st.popover("Which family?", type="tertiary", icon=":material/help:"):
            for tail in TAILS:
                lines = (f"- **{f.label}.** {f.use}" for f in _by_tail() if f.tail == tail)
                st.markdown(f"{tail}\n" + "\n".join(lines))
    if family.component_range:
        fewest, most = family.component_range
        widgets.option(
            st.segmented_control,
            "Components",
            "components",
            family.components,
            options=range(fewest, most + 1),
            required=True,
        )
    widgets.covariates()


def further_options(space: Workspace) -> None:
    title = "Dispersion, curves, interactions, link and offset"
    frames.folded(title, "structure_group", partial(_structure, space))
    frames.folded("Weights, covariance and tolerance", "weights_group", partial(_weights, space))
    used = widgets.in_use(
        {
            "pareto_tail": "a Pareto tail",
            "flat_amounts": "flat amounts",
            "dispersion": "a varying dispersion",
            "splines": "curves",
            "interactions": "interactions",
            "link": "a chosen link",
            "offset": "an offset",
            "centre": "per-claim centres",
            "guard_covariates": "the guard on covariates",
            "two_sided": "two-sided weights",
            "calibration": "row-average calibration",
            "weights": "hyperparameters in place of the δ grid",
            "covariance": "a chosen covariance",
            "tolerance": "a chosen tolerance",
        }
    )
    show.caption(used and f"In use: {used}.")


def _structure(space: Workspace) -> None:
    settings = space.settings
    first, second, third = st.columns(3)
    with first:
        if settings.chosen_family().takes_dispersion:
            widgets.columns("Dispersion varies with", "dispersion", widgets.covariate_candidates())
        links = {link.name: link.name.title() for link in FAMILIES[settings.family].links}
        widgets.choice("Link", "link", links, value=settings.link_function().name)
    with second:
        df = max(settings.splines.values(), default=SPLINE_DF)
        numbers = mapping.numeric_columns(space, settings.covariates)
        widgets.columns(
            "Fit a curve for", "splines", numbers, lambda names: dict.fromkeys(names, df)
        )
        widgets.option(
            st.slider,
            "Degrees of freedom of each curve",
            "splines",
            df,
            lambda value: dict.fromkeys(settings.splines, value),
            key="spline_df",
            min_value=2,
            max_value=10,
            disabled=not settings.splines,
            help=HELP["spline_df"],
        )
    with third:
        pairs = {
            f"{a} × {b}": (a, b)
            for a, b in (*combinations(settings.covariates, 2), *settings.interactions)
        }
        widgets.option(
            st.multiselect,
            "Interactions",
            "interactions",
            [f"{a} × {b}" for a, b in settings.interactions],
            lambda labels: [pairs[label] for label in labels],
            options=list(pairs),
            placeholder="None",
            select_all=False,
        )
        widgets.column("Offset", "offset")


def _weights(space: Workspace) -> None:
    settings = space.settings
    first, second, third = st.columns(3)
    with first:
        widgets.choice(
            "Centre of the weight",
            "centre",
            {"portfolio": "The portfolio's", "claim": "Each claim's own"},
        )
        if settings.chosen_family().one_sided or settings.two_sided:
            widgets.option(st.toggle, "Two-sided weight", "two_sided", settings.two_sided)
        widgets.option(
            st.toggle, "Guard on covariates", "guard_covariates", settings.guard_covariates
        )
    with second:
        widgets.choice(
            "Calibration", "calibration", {"portfolio": "Portfolio", "row_average": "Row average"}
        )
        widgets.option(
            st.text_input,
            "Hyperparameters θ̃ φ̃",
            "weights",
            "; ".join(widgets.join_numbers(pair, " ") for pair in settings.weights),
            lambda text: [widgets.parse_numbers(p) for p in text.split(";") if p.strip()],
            placeholder=FAMILIES[settings.family].hyperparameter_rule,
        )
    with third:
        widgets.option(
            st.selectbox,
            "Covariance",
            "covariance",
            settings.covariance or "automatic",
            lambda kind: None if kind == "automatic" else kind,
            options=["automatic", "model", "empirical"],
            format_func=str.title,
        )
        widgets.option(
            st.number_input,
            "Tolerance of the money check",
            "tolerance",
            settings.tolerance,
            step=0.01,
            format="%.3g",
        )
