"""The one recogniser of headers, for tables, exports and lists of work centres."""
