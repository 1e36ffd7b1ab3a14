"""From a configuration to a receiver that runs."""
