"""The planner's plan, and what its words mean.

`document` is the plan itself. `compile` turns it into an instance, and `words` has one file for each kind of rule.
Nothing here knows a sheet's layout.
"""
