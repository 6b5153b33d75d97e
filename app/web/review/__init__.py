"""Routes for teachers' reviews of attempts."""
