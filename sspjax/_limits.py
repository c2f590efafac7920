"""The largest input that sspjax accepts. `docs/limits.md` lists the same figures."""

from sspjax._errors import InputError

PERIODS = 110_000
EMPLOYEES = 20_000
ACTIVITIES = 500
TASKS = 5_000
SHIFT_PERIODS = 1_500
DEMAND_CELLS = 20_000_000  # periods × (activities + ways to do a task)
ROSTER_CELLS = 100_000_000  # periods × employees
SKILL_CELLS = 100_000_000  # periods on shift × skills, over all employees
BLOCK_CELLS = 60_000_000  # in one block: pieces × longest piece × most skills
RUNS_PER_SHIFT = 50_000_000  # start times × periods × run lengths × skills
NUMBER = 1e12
NAME_LENGTH = 200
FILE_BYTES = 100_000_000
UNPACKED_BYTES = 300_000_000
TABLE_CELLS = 10_000_000
NESTING = 20
JSON_CONTAINERS = 3_000_000  # objects and lists
JSON_VALUES = 25_000_000
GRAMMAR_LENGTH = 100_000
DAG_NODES = 20_000_000
CONTRACT_DAYS = 371
SHIFT_TYPES = 100
TEMPLATES = 30_000  # for one person: shift types × their lengths
BREAK_PLACES = 5_000  # in one shift under a contract
SHIFT_CHOICES = 5_000_000  # for one person: days × starts × lengths × places of the breaks
RULES = 200_000
TEAM_RULES = 500
PATIENCE_SECONDS = 86_400
OFFERED_LOAD = 100_000  # of one queue in one period: calls × handle time, over the period's length
RULE_STATES = 5_000  # for one person on one day: the different pasts that their rules tell apart
DAY_ARCS = 500_000  # for one person on one day: those states × the shifts to choose from


def require(size: float, limit: float, what: str) -> None:
    if size > limit:
        raise InputError(f"{what}: {size:,.0f} is above the limit of {limit:,.0f}")
