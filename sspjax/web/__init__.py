"""The planner's app. It is built on the public names of `sspjax` alone."""
