"""Scorers, which hold the models and run one engine job at a time, and the scheduler that feeds them."""
