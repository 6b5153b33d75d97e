"""Sayable's public Python interface: audio and text in, an `Assessment` out.

The `engine` package offers the same names.
"""

from typing import TYPE_CHECKING

import engine
from engine import (
    AddedSound,
    Alignment,
    Amendment,
    Assessment,
    Ending,
    Evidence,
    FrequencyScale,
    Insertion,
    Intonation,
    Leaning,
    Limits,
    Pattern,
    Pause,
    Phone,
    Refusal,
    SayableError,
    Scores,
    Stress,
    StressedWord,
    Syllable,
    SyllableTiming,
    TimedReading,
    TimedReference,
    Tone,
    Word,
    WordTiming,
)

__all__ = [
    "AddedSound",
    "Alignment",
    "Amendment",
    "Assessment",
    "Assessor",
    "Ending",
    "Evidence",
    "FrequencyScale",
    "Insertion",
    "Intonation",
    "Leaning",
    "Limits",
    "Pattern",
    "Pause",
    "Phone",
    "PreparedItem",
    "Refusal",
    "SayableError",
    "Scores",
    "Stress",
    "StressedWord",
    "Syllable",
    "SyllableTiming",
    "TimedReading",
    "TimedReference",
    "Tone",
    "Word",
    "WordTiming",
]

if TYPE_CHECKING:
    from engine import Assessor, PreparedItem
else:

    def __getattr__(name: str) -> object:
        # `engine` imports the pipeline on first use, which takes a second.
        if name in __all__:
            return getattr(engine, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
