"""Text, XML, archives, files and child processes. Knows no format and no network."""
