"""What users hand in and get back: instance, solution, options, the clock and the grammar language.

It is validated here, once, and all later code trusts it.
"""
