"""The names of pipelines, such as `screening:kpca+svm+max`."""

from itertools import product

from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed
from gkt_desktop.model.screening import SCREENING
from gkt_desktop.model.screening_model import CLASSIFIERS, REDUCTIONS, RULES, Pipeline

PERMUTATION_TEST = f"{SCREENING}:test"

# The accuracies that Saidi et al. report on their 37 people.
PUBLISHED = {
    Pipeline(features="pcass", reduction="none", classifier="bayes", rule="overall"): 0.5714,
    Pipeline(reduction="none", rule="overall"): 0.7568,
    Pipeline(reduction="kpca", rule="overall"): 0.7838,
    Pipeline(rule="overall"): 0.8108,
    Pipeline(): 0.8378,
}
_STEPS = {"features": ("pcass",), "reduction": REDUCTIONS, "classifier": CLASSIFIERS, "rule": RULES}


def named_pipelines(method_id: str) -> dict[str, Pipeline]:
    """By id. A step that is not named keeps its default; `screening:paper` and `screening:all` name several."""
    name = method_id.strip().casefold()
    family, _, steps = name.partition(":")
    if family != SCREENING:
        raise InputError(f'"{method_id}" is no screening method. Compare screening and EEG methods in separate runs.')
    if steps == "paper":
        return {pipeline.id: pipeline for pipeline in PUBLISHED}
    if steps == "all":
        names = ("+".join(parts) for parts in product(REDUCTIONS, CLASSIFIERS, RULES))
        return {f"{SCREENING}:{parts}": _pipeline(parts) for parts in names}
    return {name: _pipeline(steps)}


def _pipeline(steps: str) -> Pipeline:
    chosen: dict[str, str] = {}
    for part in filter(None, (part.strip() for part in steps.split("+"))):
        step = next((step for step, choices in _STEPS.items() if part in choices), None)
        if step is None or step in chosen:
            raise InputError(
                f'"{steps}" is no screening pipeline. Join with + at most one reduction ({listed(REDUCTIONS, "or")}), '
                f"one classifier ({listed(CLASSIFIERS, 'or')}) and one rule ({listed(RULES, 'or')}); "
                "add pcass for that device's features alone."
            )
        chosen[step] = part
    return Pipeline.checked(chosen, "The pipeline")
