"""A phone's articulation diagram, with its text description."""

from collections.abc import Iterator
from dataclasses import dataclass

from app.core.translation import N_, _, translated
from app.features.sounds.mouth import FrontView, SideView, front_view, side_view
from app.features.sounds.posture import Posture, is_rhotic, postures_of
from engine.api.text import PHONES, PhoneInfo

_LIPS = {
    "relaxed": N_("Relaxed"),
    "spread": N_("Wide, like a smile"),
    "rounded": N_("Round"),
    "pushed": N_("Pushed out a little"),
    "closed": N_("Closed"),
    "bitten": N_("Top teeth on the bottom lip"),
}
_TONGUE_AT = {
    "dental": N_("Tip between the teeth"),
    "alveolar": N_("Tip just behind the top teeth"),
    "postalveolar": N_("Front up, a little way behind the top teeth"),
    "palatal": N_("Middle up, near the roof"),
    "velar": N_("Back up, touching the roof"),
}
# From open to close, and in each row from front to back.
_TONGUE_OF_VOWEL = (
    (N_("Low, at the front"), N_("Low, in the centre"), N_("Low, at the back")),
    (N_("Halfway up, at the front"), N_("Halfway up, in the centre"), N_("Halfway up, at the back")),
    (N_("High, at the front"), N_("High, in the centre"), N_("High, at the back")),
)
_AIR = {
    "stop": N_("Stops, then bursts out"),
    "affricate": N_("Stops, then hisses out"),
    "fricative": N_("Rushes through a small gap"),
    "nasal": N_("Goes out of the nose"),
    "lateral": N_("Flows past the sides of the tongue"),
}


@dataclass(frozen=True)
class ArticulationDiagram:
    """The drawings of a phone. Each tuple has one entry, or a diphthong's start and end."""

    code: str
    phone: PhoneInfo
    postures: tuple[Posture, ...]
    sides: tuple[SideView, ...]
    fronts: tuple[FrontView, ...]

    @property
    def facts(self) -> Iterator[tuple[str, str]]:
        """(label, description) for the tongue, lips, airflow and voicing."""
        phones = [self.phone, *([PHONES[self.phone.glide]] if self.phone.glide else [])]
        yield _("Tongue"), _join_with_arrows(list(map(_describe_tongue, phones)))
        yield _("Lips"), _join_with_arrows([_LIPS[posture.lips] for posture in self.postures])
        yield _("Air"), translated(_AIR.get(self.phone.manner, N_("Flows out freely")))
        yield _("Voice"), _("On: your throat buzzes") if self.phone.voiced else _("Off: only air")


def diagram_of(code: str) -> ArticulationDiagram:
    postures = postures_of(PHONES[code])
    return ArticulationDiagram(
        code, PHONES[code], postures, tuple(map(side_view, postures)), tuple(map(front_view, postures))
    )


def _describe_tongue(phone: PhoneInfo) -> str:
    if is_rhotic(phone):
        return N_("Pulled back and up, not touching the roof")
    if (phone.manner, phone.place) == ("approximant", "bilabial"):
        return _describe_tongue(PHONES["UW"])
    if phone.height is None or phone.backness is None:
        return _TONGUE_AT.get(phone.place or "", N_("Resting"))
    return _TONGUE_OF_VOWEL[_tercile(phone.height)][_tercile(phone.backness)]


def _tercile(share: float) -> int:
    return min(2, int(3 * share))


def _join_with_arrows(messages: list[str]) -> str:
    return " → ".join(map(translated, dict.fromkeys(messages)))
