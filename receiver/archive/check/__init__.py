"""Is a transponder fit to fly? A verdict from its frames, which is no certification."""
