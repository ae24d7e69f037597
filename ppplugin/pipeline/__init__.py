"""The one way through: load a request, read, solve and render it, and publish the results.

Only `request` and `targets` know paths, so a script, a command and a worker share the rest.
"""
