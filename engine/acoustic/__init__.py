"""The speech encoder, the phone recogniser, forced alignment and goodness of pronunciation (GOP)."""
