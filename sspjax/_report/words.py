"""A solution in plain words."""

from sspjax._model.solution import Solution

COST_KINDS = {
    "under": "too few people",
    "over": "too many people",
    "transition": "changes of activity",
    "activity": "preferences and pay",
    "grammar": "grammar rules",
    "skip": "tasks left undone",
    "shift": "costs of shifts",
    "wish": "wishes for time off",
    "target": "hours off target",
}


def amount(value: float) -> str:
    return f"{value:.10g}" if abs(value) < 1e10 else f"{value:.0f}"


def gap_in_words(solution: Solution) -> str:
    if solution.status == "optimal":
        return "No roster can be cheaper: this one is proven optimal."
    saving = solution.cost - solution.lower_bound
    share = f"{100 * saving / solution.cost:.2f} %" if solution.cost else "0 %"
    return f"No roster can cost less than {amount(solution.lower_bound)}, so a better one would save at most {share}."


def replan_in_words(solution: Solution) -> str:
    if not (replan := solution.replan):
        return ""
    changed = sum(replan.changed_periods.values())
    best = (
        "the best possible re-plan"
        if replan.status == "optimal"
        else f"no re-plan is below {amount(replan.lower_bound)}"
    )
    return f"Re-plan: {changed} periods changed; cost plus change costs {amount(replan.objective)} ({best})."
