"""One file for each kind of rule. A new file here is found by itself; see `docs/add-a-rule.md`."""
