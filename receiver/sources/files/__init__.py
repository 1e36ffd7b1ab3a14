"""Recordings and logs, told apart by their headers, names and contents."""
