"""The first half: samples in, soft bits out. It has no memory, so any thread may run it."""
