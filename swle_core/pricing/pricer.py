"""The sets of risks that one fit prices, each worked out once."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from swle_core.errors import DataError
from swle_core.model.severity import Severity
from swle_core.pricing.balance import Balance
from swle_core.pricing.profiles import profile_frame
from swle_core.pricing.risks import Risks

Profile = Mapping[str, Any] | None


class Pricer:
    def __init__(self, severity: Severity) -> None:
        self.severity = severity

    @cached_property
    def balance(self) -> Balance:
        return Balance(self.severity)

    @cached_property
    def every_claim(self) -> Risks:
        size = len(self.severity.model.claims)
        return Risks(self.severity.claims, self.severity.covariance, np.full(size, 1 / size))

    @cached_property
    def portfolio(self) -> Risks:
        return self.every_claim.merged()

    def new_risks(self, frame: pd.DataFrame) -> Risks:
        if not isinstance(frame, pd.DataFrame) or len(frame) == 0:
            raise DataError(
                "The risks must be a DataFrame with one row per risk, and at least one."
            )
        risks = self.severity.of(self.severity.model.design.read(frame), len(frame))
        return Risks(risks, self.severity.covariance, np.full(len(frame), 1 / len(frame)))

    def risks(self, profile: Profile) -> Risks:
        if profile is None:
            return self.portfolio
        return self.new_risks(profile_frame(self.severity.model, profile))
