"""The pages that run a school."""
