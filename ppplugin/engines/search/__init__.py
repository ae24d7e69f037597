"""Ruin and recreate with annealing, for parts too large to solve exactly."""
