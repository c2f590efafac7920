"""The words of the table `rules`. Each file holds one as its `WORD`; see `docs/add-a-rule.md`."""
