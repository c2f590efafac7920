"""Test and time sspjax on a GPU, within eight minutes. See `__main__`."""
