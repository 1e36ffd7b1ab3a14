"""Logs of several stations, with their rows in any order, as one stream in the order of time."""
