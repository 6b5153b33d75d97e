"""What a teacher sees behind an attempt's score."""
