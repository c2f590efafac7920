"""A *tour* as a priced unit: on each day at most one shift, under a contract.

It is priced in two layers. The first gives the cheapest filling of every piece. The second chains the days backwards,
over the states (earliest next start, pattern of days so far, hours still to work).
"""
