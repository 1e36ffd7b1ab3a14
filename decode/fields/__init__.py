"""A field's bits are declared once. Decoding, encoding and explaining all follow from that."""
