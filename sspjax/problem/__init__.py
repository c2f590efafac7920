"""An instance as independent blocks, with their side rules, re-plans and subproblems; and rosters as assignments."""
