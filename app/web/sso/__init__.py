"""Pages for single sign-on."""
