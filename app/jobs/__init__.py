"""The one way to run slow work (engine jobs, item preparation and background tasks), and its caches."""
