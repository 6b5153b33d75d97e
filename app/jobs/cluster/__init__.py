"""Web processes and workers that share the work through Redis, which holds nothing that must last."""
