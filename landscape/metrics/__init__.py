"""Measures of series. Each is a plain array function under a thin layer that also takes DataArrays."""
