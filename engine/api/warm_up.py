"""Making an `Assessor` ready before its first attempt."""

from engine.warm_up import warm_up

__all__ = ["warm_up"]
