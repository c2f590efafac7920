"""The kinds of side rule. A new one is listed here."""

from sspjax.model.stop import Stop
from sspjax.problem.block import Block, Roster, SideRule
from sspjax.problem.tasks.rule import TaskRule
from sspjax.problem.wages import WageRule

KINDS: tuple[type[SideRule], ...] = (TaskRule, WageRule)


def repaired(block: Block, roster: Roster, stop: Stop) -> Roster | None:
    """The roster after each rule's repair; None where one fails. One repair may undo another, so cost the result."""
    for rule in (rule for rule in block.rules if any(rule.sizes)):
        if (mended := rule.repaired(block, roster, stop)) is None:
            return None
        roster = mended
    return roster
