"""What sources and outputs both know of a format, as pure functions."""
