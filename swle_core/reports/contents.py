"""What goes into a report, whether it is written as HTML or as a workbook."""

from dataclasses import dataclass, field, replace
from typing import Any

from swle_core import views
from swle_core.common.caching import cached_property
from swle_core.common.version import __version__
from swle_core.data.groups import COVER
from swle_core.options.choices import Choices
from swle_core.options.settings_file import save_settings
from swle_core.options.terms import Terms
from swle_core.result.analysis import Analysis
from swle_core.result.sentences import limitations, price_sentences
from swle_core.views.view import View


@dataclass(frozen=True)
class Contents:
    """`delta` is the robust fit shown beside the MLE, and `reading` the options of `read_table`."""

    result: Analysis
    delta: float
    source: str = "claims"
    with_claims: bool = False
    reading: dict[str, Any] = field(default_factory=dict)
    terms: Terms | None = None
    choices: Choices = field(default_factory=Choices)  # the others, for the settings file

    @property
    def title(self) -> str:
        return self.result.settings.title or f"Loss model review: {self.source}"

    @property
    def settings_file(self) -> str:
        choices = replace(self.choices, delta=self.delta, with_claims=self.with_claims)
        return save_settings(self.result.settings, self.reading, self.terms, choices)

    @property
    def assumptions(self) -> list[str]:
        """Those that are no reservations, which have a table of their own."""
        reserved = tuple(one.headline for one in self.result.review.reservations)
        return [one for one in self.result.decision.assumptions if not one.startswith(reserved)]

    @cached_property
    def quoted(self) -> Terms:
        return self.terms or views.prices.usual_terms(self.result)

    @property
    def price(self) -> list[str]:
        return price_sentences(self.result)

    @property
    def price_notes(self) -> list[str]:
        if not self.result.has_price:
            return []
        caution = views.prices.weight_caution(self.result)
        return [views.prices.observed_note(self.result), *([caution] if caution else [])]

    @property
    def limitations(self) -> list[str]:
        return limitations(self.result.review)

    @property
    def provenance(self) -> dict[str, str]:
        return {
            "Data": self.source,
            "Fingerprint (SHA-256)": self.result.model.claims.fingerprint,
            "Software": f"SWLE Studio {__version__}",
        }

    @cached_property
    def sections(self) -> dict[str, list[View]]:
        result, priced = self.result, self.result.has_price
        diagnostics = [views.diagnostics.meta_tests(result)]
        if result.tail_scan:
            diagnostics.append(views.model.estimates(result, scan=True))
            diagnostics.append(views.diagnostics.meta_tests(result, scan=True))
        checks, pricing, balance = self._money() if priced else ([], [], [])
        price = [
            views.overview.bridge(result),
            *([views.overview.alternatives(result)] if priced else []),
        ]
        return {
            "price": price,
            "data": [
                views.data.reconciliation(result.audit),
                *([views.data.rulings(result.audit)] if result.audit.rulings else []),
            ],
            "checks": checks,
            "models": []
            if result.models_tried is None
            else [views.comparison.ranked_models(result.models_tried)],
            "pricing": pricing,
            "estimates": views.model.tables(result),
            "diagnostics": diagnostics,
            "balance": balance,
        }

    def _money(self) -> tuple[list[View], list[View], list[View]]:
        """The money check, the prices, and actual against expected."""
        result, delta, settings = self.result, self.delta, self.result.settings
        factors = list(result.model.design.effects)
        cover = [role for role in COVER if isinstance(getattr(settings, role), str)]
        splits = (
            views.prices.actual_vs_expected(result, delta, by)
            for by in ("decile", *factors, *cover)
        )
        checks = [views.prices.layers(result), views.prices.segments(result)]
        pricing = [views.prices.relativities(result, delta)] if factors else []
        for per in views.prices.bases(result):
            pricing += views.prices.price_list(result, delta, self.quoted, per=per).values()
        if still_open := views.prices.open_claims(result):
            pricing.append(still_open)
        if settings.closed_date:
            pricing.insert(0, views.prices.settlement(result))
        if factors_of_growth := views.time.development(result):
            pricing.insert(0, factors_of_growth)
        balance = [views.prices.actual_vs_expected(result, delta)]
        balance += [item for item in splits if len(item.text) > 1]
        return [item for item in checks if len(item.text)], pricing, balance
