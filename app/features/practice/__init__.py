"""The model audio that a learner hears, and the feedback on their attempt."""
