"""Evaluation: the code behind `sayable evaluate` and the published figures.

This folder holds the statistics and the probes of the text-only scorer. Each sub-folder measures one other
part of the engine. None of it needs PyTorch.
"""
