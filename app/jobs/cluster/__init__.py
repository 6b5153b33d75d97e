"""The job queue of several machines: Dramatiq actors on Redis, which holds no durable state."""
