"""What a device's errors mean."""


def is_out_of_memory(error: Exception) -> bool:
    """XLA has no class of its own for that."""
    return "RESOURCE_EXHAUSTED" in str(error)


def in_one_line(error: Exception) -> str:
    """Short enough for a warning."""
    return f"{' '.join(f'{type(error).__name__}: {error}'.split()):.300}"
