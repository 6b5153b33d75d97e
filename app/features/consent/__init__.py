"""Whether a learner's audio may be kept: their consent, and the school's policy."""
