"""What goes into a report, whether it is written as HTML or as a workbook."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from swle_core.reports import exhibits, findings
from swle_core.reports.exhibits import Exhibit, Terms
from swle_core.result import Analysis
from swle_core.version import __version__


@dataclass(frozen=True)
class Contents:
    """`delta` is the robust fit shown beside the MLE, and `reading` the options of `read_table`."""

    result: Analysis
    delta: float
    source: str = "claims"
    with_claims: bool = False
    reading: dict[str, Any] = field(default_factory=dict)
    terms: Terms | None = None

    @property
    def money(self) -> list[str]:
        return findings.money_effect(self.result, self.delta)

    @property
    def limitations(self) -> list[str]:
        return findings.limitations(self.result)

    @property
    def provenance(self) -> dict[str, str]:
        return {
            "Data": self.source,
            "Fingerprint (SHA-256)": self.result.model.claims.fingerprint,
            "Software": f"SWLE Studio {__version__}",
        }

    @cached_property
    def sections(self) -> dict[str, list[Exhibit]]:
        result, delta = self.result, self.delta
        diagnostics = [exhibits.meta_tests(result.grid, result.cautions.meta)]
        if scan := result.tail_scan:
            diagnostics.append(exhibits.estimates(scan, "Tail scan estimates"))
            diagnostics.append(
                exhibits.meta_tests(scan, result.cautions.scan_meta, "Tail scan meta tests")
            )
        factors = list(result.model.design.effects)
        balance = [
            exhibits.actual_vs_expected(result, delta, by) for by in (None, "decile", *factors)
        ]
        return {
            "data": [exhibits.reconciliation(result.audit)],
            "estimates": [
                exhibits.curve(result),
                exhibits.estimates(result.grid),
                exhibits.efficiency(result),
            ],
            "diagnostics": diagnostics,
            "pricing": [
                *(exhibit for i, exhibit in enumerate(balance) if i == 0 or len(exhibit.text) > 1),
                *([exhibits.relativities(result, delta)] if factors else []),
                *exhibits.price_list(result, delta, self.terms or Terms.suited_to(result)),
            ],
        }
