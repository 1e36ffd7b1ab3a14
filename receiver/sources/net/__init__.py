"""Frames from other programs, over TCP."""
