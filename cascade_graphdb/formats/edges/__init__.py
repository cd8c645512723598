"""Readers of edges in rows: delimited text, spreadsheets, Parquet and Python objects."""
