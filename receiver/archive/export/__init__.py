"""Parquet tables in a folder that more files can be added to."""
