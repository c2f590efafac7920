"""From a plan to the instance that is solved."""

from sspjax._errors import refuse
from sspjax.model.instance import Instance
from sspjax.model.origins import remember
from sspjax.plan.compile import compiled
from sspjax.plan.document import Plan
from sspjax.plan.notes import Notes


def instance_of(plan: Plan, notes: Notes, with_conflicts: bool = False) -> Instance:
    """Compiled, adapted, and with its plan remembered. Conflicts are raised, unless it is wanted with them."""
    instance, source = compiled(plan, notes)
    if any(employee.contract for employee in instance.employees):
        from sspjax.problem.adapting import adapted  # it brings in the tours

        instance, conflicts = adapted(instance, source)
        refuse([] if with_conflicts else conflicts)
        for conflict in conflicts:
            notes.tell(conflict)
    remember(instance, source)
    return instance
