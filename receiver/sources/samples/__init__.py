"""Recordings of IQ samples."""
