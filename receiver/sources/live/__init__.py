"""Dongles, near or remote, kept running."""
