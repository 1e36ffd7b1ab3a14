"""Give two receivers the same samples, and count what each heard."""
