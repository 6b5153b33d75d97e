"""Teachers' reviews of attempts."""
