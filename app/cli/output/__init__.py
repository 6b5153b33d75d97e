"""Terminal output: progress bars and assessment reports."""
