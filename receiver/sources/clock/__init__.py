"""The clock of a log or a feed: what its stamps count, whose they are, and where they break."""
