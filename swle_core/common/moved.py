"""Keeps the released import paths of modules that now live in another package."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_PACKAGE = "swle_core."
MOVED = {
    "analysis": "result.fitting",
    "arrays": "numerics.arrays",
    "caching": "common.caching",
    "data.checks": "data.screening",
    "data.columns": "reading.columns",
    "diagnostics.thresholds": "diagnostics.tail_threshold",
    "errors": "common.errors",
    "export": "result.export",
    "families.boxes": "numerics.boxes",
    "families.chebyshev": "numerics.chebyshev",
    "families.closed_form": "numerics.closed_form",
    "families.gamma_table": "numerics.gamma_table",
    "families.incomplete_gamma": "numerics.incomplete_gamma",
    "families.jets": "numerics.jets",
    "families.noise": "numerics.noise",
    "families.quadrature": "numerics.quadrature",
    "families.tabulation": "numerics.tabulation",
    "limits": "common.limits",
    "model.ordinary": "model.plain_glm",
    "option_forms": "options.forms",
    "parallel": "common.parallel",
    "pricing.terms": "options.terms",
    "ranks": "numerics.ranks",
    "selection": "search",
    "selection.candidates": "search.candidates",
    "selection.comparison": "search.comparison",
    "selection.cross_validation": "pricing.cross_validation",
    "selection.remedies": "checks.fit.remedies",
    "selection.search": "search.find",
    "selection.trial": "search.trial",
    "settings": "options.settings",
    "settings_file": "options.settings_file",
    "version": "common.version",
    "words": "common.words",
}


class MovedModules(MetaPathFinder, Loader):
    """Answers an import of an old path with the module at the new one."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name.startswith(_PACKAGE) and name.removeprefix(_PACKAGE) in MOVED:
            return ModuleSpec(name, self)
        return None

    def exec_module(self, module: ModuleType) -> None:
        new = MOVED[module.__name__.removeprefix(_PACKAGE)]
        sys.modules[module.__name__] = import_module(_PACKAGE + new)


def keep_old_paths() -> None:
    """It goes first, or Python would load a moved package's modules a second time."""
    sys.meta_path.insert(0, MovedModules())
