"""The paper's simulation studies, and ours of the tests' levels."""

from swle_core.studies.catalogue import STUDIES, run_study

__all__ = ["STUDIES", "run_study"]
