"""Planners' tables. Whatever holds data is used, or named in a warning.

They are read in two stages: `finder` and `layouts` bring sheets to tidy rows, and `reader` reads their cells.
"""
