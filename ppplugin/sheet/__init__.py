"""The routing sheet, as a page and as a terminal table, and the pictures on it."""
