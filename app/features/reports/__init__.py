"""Reports on a learner, and on classes and terms."""
