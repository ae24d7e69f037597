"""Operation tables and routings in CSV, TSV and XLSX. docs/tables.md describes them."""
