"""The side rule of tasks: done at most once, by a whole team, after their predecessors. `rule.TaskRule` is its face."""
