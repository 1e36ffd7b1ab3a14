"""Events: what changed, and what looks wrong. For study, not for air traffic control."""
