"""Runs search, bounds and proofs side by side, on parts too large for plain Python."""
