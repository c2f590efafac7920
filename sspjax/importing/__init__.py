"""Workbooks and folders of CSV, as people keep them, to a plan.

`finder` finds the tables among the sheets, and `layouts` brings each to tidy rows. `reader` then reads their cells.
Every cell is used, listed as beside the point, or asked about. Nothing here knows a period, a cost or a meaning.
"""
