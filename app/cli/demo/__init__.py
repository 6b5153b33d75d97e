"""The data of `sayable demo`: a fictional class whose synthetic speech is scored by the real engine."""
