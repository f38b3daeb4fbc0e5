"""Whether the variants under `cross_validate` can be compared."""

from pathlib import Path

from vitalaxes.errors import InputError
from vitalaxes.spec.analyses import MAIN
from vitalaxes.spec.study import Study


def _responses(study: Study) -> list[tuple[str, ...]]:
    return sorted((str(rate.table), str(rate.response), str(rate.where)) for rate in study.fitted.values())


def check(study: Study, path: Path) -> None:
    place = f"{path}: cross_validate"
    for name in study.cross_validate:
        if name not in (MAIN, *study.variants) or MAIN not in study.cross_validate:
            raise InputError(f"{place}: list 'main' and variants: '{name}' is unknown, or 'main' is missing")
        model = study.variant(name)
        if model.method != "stan" or not model.varying or _responses(model) != _responses(study):
            raise InputError(f"{place}: '{name}' must be a Stan fit with year effects, of the responses of 'main'")
        axes = list(model.axes.values())
        integrable = not model.with_residual and len(axes) <= 2 and not any(axis.thresholds for axis in axes[1:])
        if model.kind != study.kind or (model.explicit_axes and not integrable):
            needs = "'structure: axes', no residuals, and at most two axes, with thresholds only on the first"
            raise InputError(f"{place}: '{name}' must have {needs}")
