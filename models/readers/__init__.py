"""Readers for users' files: time series, recorded walks and benchmark instances."""

from models.readers.dimacs import read_dimacs
from models.readers.orlib import read_orlib
from models.readers.resampling import resample
from models.readers.series import read_series
from models.readers.walks import read_walks

__all__ = ["read_dimacs", "read_orlib", "read_series", "read_walks", "resample"]
