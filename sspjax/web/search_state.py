"""Tell a planner whether more time would help."""

from typing import Any, Literal

Search = Literal["proven", "close", "mended", "settled", "unfinished"]
_CLOSE = 0.02  # of the cost: a gap, or a gain, that a planner would hardly notice


def search_of(solution: dict[str, Any], trace: list[list[float]]) -> Search:
    """From a solution's JSON, and the seconds, cost and bound during its solve.

    A re-plan goes by its own objective, and is *mended* once it is close to the best under that.
    A search has *settled* if it got as far as a bound, and the second half of its time gained next to nothing.
    """
    figures = solution.get("replan") or solution | {"objective": solution["cost"]}
    cost, bound = figures["objective"], figures["lower_bound"]
    if cost - bound <= _CLOSE * cost:
        return "mended" if solution.get("replan") else "proven" if figures["status"] == "optimal" else "close"
    first_half = [point for point in trace if point[0] <= solution["run"]["seconds"] / 2]
    has_stood = bool(first_half) and first_half[-1][1] - cost <= _CLOSE * cost
    return "settled" if has_stood and bound > 0 else "unfinished"
