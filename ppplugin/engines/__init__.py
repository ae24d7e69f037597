"""The engines. They see a `Problem` and report to an `Incumbent`; they know no file."""
