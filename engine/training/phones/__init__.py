"""Training of the networks that score English from its text. It needs PyTorch."""
