"""What goes into a report, whether it is written as HTML or as a workbook."""

from dataclasses import dataclass, field
from typing import Any

from swle_core.common.caching import cached_property
from swle_core.common.version import __version__
from swle_core.data.groups import COVER
from swle_core.options.terms import Terms
from swle_core.reports import exhibits, price_exhibits
from swle_core.reports.exhibits import Exhibit
from swle_core.result.analysis import Analysis
from swle_core.wording.prices import limitations, price_sentences


@dataclass(frozen=True)
class Contents:
    """`delta` is the robust fit shown beside the MLE, and `reading` the options of `read_table`."""

    result: Analysis
    delta: float
    source: str = "claims"
    with_claims: bool = False
    reading: dict[str, Any] = field(default_factory=dict)
    terms: Terms | None = None

    @cached_property
    def quoted(self) -> Terms:
        return self.terms or Terms.suited_to(self.result.pricer())

    @property
    def price(self) -> list[str]:
        return price_sentences(self.result.review)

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
    def sections(self) -> dict[str, list[Exhibit]]:
        result, delta, settings = self.result, self.delta, self.result.settings
        diagnostics = [exhibits.meta_tests(result.grid, result.cautions.meta)]
        if scan := result.tail_scan:
            diagnostics.append(exhibits.estimates(scan, "Tail scan estimates"))
            diagnostics.append(
                exhibits.meta_tests(scan, result.cautions.scan_meta, "Tail scan meta tests")
            )
        factors = list(result.model.design.effects)
        cover = [role for role in COVER if isinstance(getattr(settings, role), str)]
        splits = (
            price_exhibits.actual_vs_expected(result, delta, by)
            for by in ("decile", *factors, *cover)
        )
        checks = [
            price_exhibits.layers(result.layers(), settings.tolerance),
            price_exhibits.segments(result),
        ]
        pricing = [price_exhibits.relativities(result, delta)] if factors else []
        for per in price_exhibits.bases(result):
            pricing += price_exhibits.price_list(result, delta, self.quoted, per=per).values()
        if result.model.claims.seen.still_open.any():
            pricing.append(price_exhibits.open_claims(result))
        if settings.closed_date:
            pricing.insert(0, price_exhibits.settlement(result))
        return {
            "data": [
                exhibits.reconciliation(result.audit),
                *([exhibits.rulings(result.audit)] if result.audit.rulings else []),
            ],
            "checks": [item for item in checks if len(item.text)],
            "models": []
            if result.models_tried is None
            else [exhibits.ranked_models(result.models_tried)],
            "pricing": pricing,
            "estimates": [
                exhibits.curve(result),
                exhibits.estimates(result.grid),
                exhibits.efficiency(result),
            ],
            "diagnostics": diagnostics,
            "balance": [
                price_exhibits.actual_vs_expected(result, delta),
                *(item for item in splits if len(item.text) > 1),
            ],
        }
