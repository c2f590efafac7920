"""Every number that trades one cost against another. None of them can make a result wrong."""
