"""Backup, restore and migration of a school's database and files."""
