"""Flights, their frames, and the IQ samples that a dongle would make of them."""
