"""Every number that trades one cost against another. None bears on correctness."""
