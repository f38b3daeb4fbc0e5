"""Whether the variants under `cross_validate` can be compared."""

from pathlib import Path

from vitalaxes.errors import InputError
from vitalaxes.spec.analyses import MAIN
from vitalaxes.spec.study import Study


def _responses(study: Study) -> list[tuple[str, ...]]:
    """Those that are scored. A factor of a table of sums changes what is summed."""
    assert study.data is not None
    summed = {key for key, table in study.data.tables.items() if table.sum_by_year}
    return sorted(
        (str(rate.table), str(rate.response), str(rate.where), *(study.labelling(rate) if rate.table in summed else []))
        for rate in study.regressions.values()
    )


def check(study: Study, path: Path) -> None:
    place = f"{path}: cross_validate"
    for name in study.cross_validate:
        if name not in (MAIN, *study.variants) or MAIN not in study.cross_validate:
            raise InputError(f"{place}: list 'main' and variants: '{name}' is unknown, or 'main' is missing")
        model = study.variant(name)
        if model.method != "stan" or not model.varying or _responses(model) != _responses(study):
            raise InputError(f"{place}: '{name}' must be a Stan fit with year effects, of the responses of 'main'")
        if within := [key for key, rate in model.fitted.items() if rate.varies_within_years]:
            cause = (
                f"'{name}' has year_slopes or random effects by year in '{within[0]}', which cannot be integrated out"
            )
            raise InputError(f"{place}: {cause}; compare the models without them")
        if model.autocorrelated:
            raise InputError(f"{place}: '{name}' estimates autocorrelation, so its years cannot be scored one by one")
        axes = list(model.axes.values())
        integrable = not model.with_residual and len(axes) <= 2 and not any(axis.thresholds for axis in axes[1:])
        if model.kind != study.kind or (model.explicit_axes and not integrable):
            needs = "'structure: axes', no residuals, and at most two axes, with thresholds only on the first"
            raise InputError(f"{place}: '{name}' must have {needs}")
