"""The set cover and the flow model, and the MIP solvers that they are given to."""
