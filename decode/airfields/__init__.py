"""The world's airports and runways, which are read when they are first needed."""
