"""A *tour* as a priced unit: on each day at most one shift, under a contract and personal rules.

Rules compile to one weighted automaton and a few resources. With the rest between shifts, the automaton becomes a
`Table` of transitions. Four walks read that table, and know no rule by name: the plain kernel, the fused one, the
float64 twin, and the flow model.
"""
