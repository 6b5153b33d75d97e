"""A sound's articulation diagram, with its text description."""

from collections.abc import Iterator
from dataclasses import dataclass

from app.core.translation import N_, _, translated
from app.features.sounds.articulation import Articulation
from app.features.sounds.guide import SpeechSound
from app.features.sounds.mouth import FrontView, SideView, front_view, side_view
from app.features.sounds.posture import Posture, is_labial_glide, is_rhotic, posture_of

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
    "retroflex": N_("Tip curled up and back"),
    "palatal": N_("Middle up, near the roof"),
    "velar": N_("Back up, touching the roof"),
    "uvular": N_("Back up, far back near the throat"),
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
    "tap": N_("Stops for a moment as the tongue taps once"),
    "trill": N_("Makes the tip of the tongue shake"),
}


@dataclass(frozen=True)
class ArticulationDiagram:
    """The drawings of a sound. Each tuple has an entry for each position of the mouth. A tone has none."""

    sound: SpeechSound
    postures: tuple[Posture, ...]
    sides: tuple[SideView, ...]
    fronts: tuple[FrontView, ...]

    @property
    def facts(self) -> Iterator[tuple[str, str]]:
        """(label, description) for the tongue, lips, airflow and voicing."""
        if mouth := self.sound.mouth:
            yield _("Tongue"), _join_with_arrows(list(map(_describe_tongue, mouth)))
            yield _("Lips"), _join_with_arrows([_LIPS[posture.lips] for posture in self.postures])
            yield _("Air"), _join_with_arrows(list(map(_describe_air, mouth)))
            yield _("Voice"), _("On: your throat buzzes") if mouth[0].voiced else _("Off: only air")


def diagram_of(sound: SpeechSound) -> ArticulationDiagram:
    postures = tuple(map(posture_of, sound.mouth))
    return ArticulationDiagram(
        sound, postures, tuple(map(side_view, postures)), tuple(map(front_view, postures))
    )


def _describe_tongue(mouth: Articulation) -> str:
    if is_rhotic(mouth):
        return N_("Pulled back and up, not touching the roof")
    if is_labial_glide(mouth):
        return _TONGUE_OF_VOWEL[-1][-1]
    if (mouth.manner, mouth.place) == ("fricative", "velar"):
        return N_("Back up, nearly touching the roof")
    if mouth.manner != "vowel":
        return _TONGUE_AT.get(mouth.place, N_("Resting"))
    return _TONGUE_OF_VOWEL[_tercile(mouth.height)][_tercile(mouth.backness)]


def _describe_air(mouth: Articulation) -> str:
    if mouth.nasalised:
        return N_("Goes out of the nose and the mouth")
    if mouth.aspirated:
        return N_("Stops, then comes out in a strong puff")
    return _AIR.get(mouth.manner, N_("Flows out freely"))


def _tercile(share: float) -> int:
    return min(2, int(3 * share))


def _join_with_arrows(messages: list[str]) -> str:
    return " → ".join(map(translated, dict.fromkeys(messages)))
