"""Internal. Readers and writers."""
