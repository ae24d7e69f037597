"""Reads a list of orders with the one table reader."""
