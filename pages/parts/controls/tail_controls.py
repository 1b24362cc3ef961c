"""The controls of the Pareto tail and the flat amounts, each with a proposal."""

from functools import partial

import streamlit as st

from parts.controls import widgets
from parts.display import frames, show
from parts.display.help import HELP
from parts.session.state import Shown, Workspace
from swle_core import views
from swle_core.common import words


def tail_and_flat_amounts(space: Workspace) -> None:
    if space.settings.counts or not space.settings.chosen_family().positive_losses:
        return
    # The last analysis of these claims serves, so that a threshold that failed can be mended.
    shown = space.shown if space.shown and space.shown.inputs.dataset is space.dataset else None

    def both() -> None:
        _flat_amounts(space, shown)
        _pareto_tail(space, shown)

    frames.folded("Pareto tail and flat amounts", "tail_group", both)


def _flat_amounts(space: Workspace, shown: Shown | None) -> None:
    chosen = space.settings.flat_amounts
    found = views.model.flat_amounts(shown.result) if shown else {}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        widgets.option(
            st.text_input,
            "Flat amounts",
            "flat_amounts",
            widgets.join_numbers(chosen, " "),
            partial(widgets.parse_numbers, amounts=True),
            placeholder="None",
            width=320,
        )
        if found and not found.keys() <= set(chosen):
            changes = {"flat_amounts": list(found)}
            widgets.changes("Use the amounts found", changes)
    shares = (f"{words.exact(amount)} ({share:.1%})" for amount, share in found.items())
    if found:
        show.caption(f"Many claims sit on {words.listing(shares)}.")
    elif shown:
        st.caption("No amount holds enough claims to be set apart.")


def _pareto_tail(space: Workspace, shown: Shown | None) -> None:
    chosen = space.settings.pareto_tail
    possible = bool(shown and views.model.tail_can_go_by_risk(shown.result))
    by_risk = space.settings.tail_by_risk if chosen else possible
    evidence = show.waiting(views.model.thresholds, shown.result, by_risk) if shown else None
    proposal = evidence.proposal if evidence else None

    def start_at(amount: float | None) -> None:
        space.change(pareto_tail=amount, tail_by_risk=by_risk and amount is not None)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        widgets.bound(
            st.number_input,
            "Pareto tail above" + (", for the base risk" if by_risk else ""),
            "pareto_tail",
            chosen,
            start_at,
            help=HELP["pareto_tail"],
            min_value=0.0,
            format="%.10g",
            placeholder="No Pareto tail",
            width=320,
        )
        if proposal and proposal != chosen:
            label = f"Start it at {words.amount(proposal)}"
            widgets.button(label, partial(start_at, proposal))
        if chosen and (possible or by_risk):
            widgets.option(st.toggle, "It moves with the risk", "tail_by_risk", by_risk)
        if chosen:
            widgets.changes("Remove the tail", {"pareto_tail": None})
    if evidence is None:
        return
    if evidence.table.empty:
        st.caption("There are too few large claims for a Pareto tail.")
        return
    figures = evidence.figures(chosen or proposal)
    for place, (name, figure) in zip(st.columns(2, gap="large"), figures.items(), strict=True):
        with place:
            show.chart(figure, name)
    st.caption(
        "Above a good threshold the mean excess rises steadily, and the tail index holds still "
        "within its 95% band. The proposal is the lowest such threshold in the top tenth of the "
        "claims. Limits flatten the mean excess at the top; the tail index allows for them."
    )
