"""Running a school: users, searching and rescoring attempts, and agreement with teachers."""
