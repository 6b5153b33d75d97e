"""Distributing work from web processes to workers through Redis, which holds no durable state."""
