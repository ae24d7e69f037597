"""The OR-node MILP. Only `engine` is for the caller's process; the rest runs in the solver's."""
