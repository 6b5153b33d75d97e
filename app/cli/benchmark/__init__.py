"""The parts of `sayable benchmark`."""
