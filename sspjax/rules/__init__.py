"""A workplace's rules. Each file of `kinds/` is one kind, whole; the other files are what the kinds are made of.

A personal rule says what it means twice, in ways that share no code. `terms` gives automata and sums for the solver.
`misses` counts plainly what a finished roster gets wrong, for the check. Nothing here knows a kernel.
"""
