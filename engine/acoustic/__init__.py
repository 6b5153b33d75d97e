"""The speech encoder, the phone recogniser and alignment."""
