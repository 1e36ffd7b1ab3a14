"""The Target State and Status message (TC 29, BDS 6,2) in its three layouts."""
