"""Every number that trades one cost against another. Only the limits on costs in a MIP bear on correctness."""
