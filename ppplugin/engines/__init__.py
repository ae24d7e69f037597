"""The engines. They see a `Problem` and report to a `Race`; they know no file."""
