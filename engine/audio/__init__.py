"""Sound files in, clean 16 kHz speech and its measurements out."""
