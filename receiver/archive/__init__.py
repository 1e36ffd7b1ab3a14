"""Whole files at once: tables, Parquet and flight reports."""
