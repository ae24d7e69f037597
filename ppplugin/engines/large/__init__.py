"""Parts too large for plain Python: search, bounds and proofs, side by side on the compiled loops.

Each activity is a generator that yields the work that it has just done, in units of about a
nanosecond of one core. `turns` runs them.
"""
