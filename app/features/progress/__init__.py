"""A learner's history, trend and weakest sounds."""
