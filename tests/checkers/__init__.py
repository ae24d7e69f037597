"""Checkers of routes and load plans. They work on the JSON documents, and import no ppplugin."""
