"""One frame alone: its length, parity, address and origin."""
