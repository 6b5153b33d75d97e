"""Azure Pronunciation Assessment's wire formats and turn-taking, on top of Sayable's own results."""
