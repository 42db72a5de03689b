"""Experiments, their figures and report, benchmarks, and the command line."""
