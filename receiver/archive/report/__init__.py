"""A page about each flight, in one HTML file."""
