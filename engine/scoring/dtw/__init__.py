"""Teacher–student comparison by dynamic time warping (Lee 2012, chapters 3 to 5)."""
