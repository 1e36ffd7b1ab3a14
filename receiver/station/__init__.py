"""All that is known now: the only code that touches the tracker. It gives out values."""
