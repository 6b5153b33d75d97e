"""The engine as the app uses it: its jobs, and the queue in front of them."""
