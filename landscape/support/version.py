"""The release, and the layout of the cubes it writes."""

__version__ = "1.2.0"
FORMAT_VERSION = 1
