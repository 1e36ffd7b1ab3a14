"""The one path that every frame takes: source, demodulator, decoder, outputs."""
