"""The feed formats of other receivers, as pure functions."""
