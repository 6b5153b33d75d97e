"""Audio decoding, voice activity detection, quality checks and signal features, at 16 kHz."""
