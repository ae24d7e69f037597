"""Shop data in tables: lists of work centres, tools, changeovers and transfers."""
