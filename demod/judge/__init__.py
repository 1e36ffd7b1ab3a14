"""The second half: soft bits in, frames out. It runs in time order."""
