"""Try rosters on a plan by hand, with no solver."""

import sspjax


def drafted(instance, **days):
    """Each person's days are shift types between spaces, with a dot for a day off."""
    draft = sspjax.Draft(instance, sspjax.Solution(cost=0, assignments=()))
    for name, row in days.items():
        for day, kind in ((day, kind) for day, kind in enumerate(row.split()) if kind != "."):
            draft = draft.with_shift(name.replace("_", " "), day, type=kind)
    return draft


def is_legal(instance, **days):
    return drafted(instance, **days).verdict.ok


def shares_of(instance):
    """By person: the target of their fair share."""
    rules = (own for own in instance.rules if getattr(own, "target_cost", 0))
    return {name: own.target - own.already for own in rules for name in own.employees}
