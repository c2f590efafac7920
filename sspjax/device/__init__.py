"""Finding devices, compiling and caching programs, and running batches of jobs on them."""
