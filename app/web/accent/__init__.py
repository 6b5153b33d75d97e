"""Routes for accent profiles, merged sounds and the school's accent models."""
