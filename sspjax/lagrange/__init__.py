"""Internal. Ascent, rounding and the column pool: all that runs on the device. Knows nothing of MIPs or files."""
