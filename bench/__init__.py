"""Benchmarks against other solvers: run `make bench`."""
