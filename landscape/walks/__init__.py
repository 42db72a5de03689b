"""Moves, and the one loop that makes walks from them."""
