from pathlib import Path
from typing import Any

from vitalaxes.errors import InputError
from vitalaxes.spec.analyses import Case, LongRunAnalysis
from vitalaxes.spec.study import Study


class Comparison(LongRunAnalysis):
    """How each further case differs from a reference in stochastic growth, and through which rates."""

    key = "comparison"
    any_step = True

    reference: Case = Case()
    """What the cases under `compare` and `for_each` are set against. By default the study's own."""

    @property
    def cases(self) -> list[Case]:
        return [self.reference, *self.compare]

    def for_one_case(self) -> dict[str, Any]:
        return super().for_one_case() | {"reference": {}}


def check(study: Study, path: Path) -> None:
    if (spec := study.asks(Comparison)) and not (spec.compare or spec.for_each):
        example = "compare: [{at: {habitat: edge}}], [{years: [2005, 2010]}] or [{variant: grazed}]"
        raise InputError(f"{path}: analyses.comparison: give 'for_each', or cases as in {example}")
