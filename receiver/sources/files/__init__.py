"""The bytes of a file, whatever it holds."""
