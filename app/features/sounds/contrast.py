"""A sound and what was said in its place, with the tip and the drill for that mistake."""

from dataclasses import dataclass

from app.core.translation import _, translated
from app.features.sounds.guide import SpeechSound, address_in, sound_of
from engine.result import Pattern


@dataclass(frozen=True)
class Contrast:
    """`heard` is None where the sound was only unclear, or was `dropped`."""

    expected: SpeechSound
    heard: SpeechSound | None = None
    dropped: bool = False

    @property
    def tip(self) -> str:
        """The tip for this rival, or else the sound's own."""
        rival = self.heard and self.expected.rival_tips.get(self.heard.code or self.heard.ipa)
        return translated(rival or self.expected.tip)

    @property
    def rival(self) -> str | None:
        """The code of the sound heard, if the language has it."""
        return self.heard.code if self.heard and self.heard.code not in ("", self.expected.code) else None

    @property
    def drill_address(self) -> str:
        """The drill for both sounds, or for the expected one alone where the language lacks the other."""
        codes = filter(None, (self.expected.code, self.rival))
        return address_in(self.expected.language, "drills", *codes)

    @property
    def advice(self) -> str:
        """What to say and what was heard, in plain text."""
        wanted = self.expected.label
        if self.heard:
            return _("Say %(wanted)s. We heard %(other)s.", wanted=wanted, other=self.heard.label)
        if self.dropped:
            return _("Say %(wanted)s. We did not hear it.", wanted=wanted)
        return _("Make %(wanted)s clearer.", wanted=wanted)


def contrast_between(language: str, phone: str, heard: str | None, heard_ipa: str | None = None) -> Contrast:
    """The contrast for a result's `phone`, `heard` and `heard_ipa`."""
    other = sound_of(language, heard, heard_ipa) if heard or heard_ipa else None
    return Contrast(sound_of(language, phone), other, dropped=heard == "")


def contrast_of(pattern: Pattern, language: str) -> Contrast:
    return contrast_between(language, pattern.phone, pattern.heard, pattern.heard_ipa)
