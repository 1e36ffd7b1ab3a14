"""Logs of frames."""
