"""Runs the methods on threads, devices and clusters, for one instance or many."""
