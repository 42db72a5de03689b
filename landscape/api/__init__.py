"""The calls that users make: each checks its arguments, has the work done below, and documents the result."""
