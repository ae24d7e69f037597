"""Dynamic programming over the open work: in plain Python, and compiled with labels."""
