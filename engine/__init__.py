"""Sound and text in, an `Assessment` out."""
