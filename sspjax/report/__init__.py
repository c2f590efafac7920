"""Internal. Pictures and tables of a roster."""
