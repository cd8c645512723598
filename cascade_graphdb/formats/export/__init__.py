"""Writers of tables, marked graphs and communities."""
