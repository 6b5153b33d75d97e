"""Sound and text in, an `Assessment` out.

These names are the public interface. Everything in the submodules may change.
"""

from typing import TYPE_CHECKING, Any

from engine.environment import configure_libraries as _configure_libraries
from engine.errors import Refusal, SayableError
from engine.limits import Limits
from engine.preparation.timings import Alignment, FrequencyScale, SyllableTiming, TimedReference, WordTiming
from engine.result import (
    AddedSound,
    Assessment,
    Ending,
    Evidence,
    Insertion,
    Intonation,
    Leaning,
    Pattern,
    Pause,
    Phone,
    Scores,
    Stress,
    StressedWord,
    Syllable,
    TimedReading,
    Tone,
    Word,
)
from engine.text.amendments import Amendment

if TYPE_CHECKING:
    from engine.assessor import Assessor
    from engine.preparation.item import PreparedItem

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

_configure_libraries()


def __getattr__(name: str) -> Any:
    # The pipeline takes a second to import, which commands that never score should not pay.
    if name in __all__:
        from engine import assessor

        return getattr(assessor, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
