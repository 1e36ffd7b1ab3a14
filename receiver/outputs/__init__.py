"""Where frames, messages and events go."""
