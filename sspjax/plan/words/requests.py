"""`requests`: the priority of those requests that have none of their own."""

from sspjax.plan.word import Word

WORD = Word("requests", "requests without a priority of their own", takes_who=False, priority="normal")
