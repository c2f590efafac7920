"""From a plan to the instance that is solved."""

from sspjax.model.instance import Instance
from sspjax.model.origins import remember
from sspjax.plan.compile import compiled
from sspjax.plan.document import Plan
from sspjax.plan.notes import Notes


def instance_of(plan: Plan, notes: Notes) -> Instance:
    """Compiled, adapted, and with its plan remembered. That source lists its conflicts, if it has any."""
    instance, source = compiled(plan, notes)
    if any(employee.contract for employee in instance.employees):
        from sspjax.problem.adapting import adapted  # it brings in the tours

        instance, source.conflicts = adapted(instance, source)
    remember(instance, source)
    return instance
