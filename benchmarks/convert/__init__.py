"""Converters from the files in which the benchmark sets are published to native networks."""
