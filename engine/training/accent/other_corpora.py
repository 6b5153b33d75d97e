"""The starter model's speakers from outside the archive, who keep it from learning one corpus.

A class that comes from one corpus alone is recognised by that corpus's texts and microphone. So Mandarin gets
a few learners beside the archive's speakers, each through random channels, and English gets home recordings.
"""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from engine.accent.features import AccentFeatures
from engine.accent.fitting import AccentSpeaker
from engine.accent.phone_space import PhoneSpace
from engine.acoustic.encoder import Encoder
from engine.audio.augmentation import random_channel
from engine.audio.recording import PEAK, load_recording
from engine.errors import Refusal
from engine.manifest import Row
from engine.training.data.corpora import LEARNER_CORPUS, read_valid_rows, seeded_subset

HOME_CORPUS = "english-voices"
ADDED_SPEAKERS = 14
"""From each corpus: twice the archive's Mandarin speakers. With thirty, their corpus outweighs the accent."""
_CLIPS = 6
_FEWEST_CLIPS = 4


def added_speakers(corpora: Path, encoder: Encoder, space: PhoneSpace) -> list[AccentSpeaker]:
    """Mandarin-speaking learners and US natives, from the train parts."""
    learners = rows_by_speaker(read_valid_rows(corpora, LEARNER_CORPUS, "train"))[:ADDED_SPEAKERS]
    return [
        *(speaker_of("mandarin", rows[:_CLIPS], encoder, space, other_channels=True) for rows in learners),
        *(speaker_of("english", rows, encoder, space) for rows in home_natives(corpora)[:ADDED_SPEAKERS]),
    ]


def home_natives(corpora: Path) -> list[list[Row]]:
    """The clips of each US speaker at home, if that corpus is there. The first few are for training."""
    rows = read_valid_rows(corpora, HOME_CORPUS, "train") if (corpora / HOME_CORPUS).is_dir() else []
    speakers = rows_by_speaker(row for row in rows if row.fields["accent"] == "usa")
    return [own[:_CLIPS] for own in speakers if len(own) >= _FEWEST_CLIPS]


def rows_by_speaker(rows: Iterable[Row]) -> list[list[Row]]:
    """Each speaker's rows, with the speakers in a seeded order."""
    grouped = defaultdict(list)
    for row in rows:
        grouped[row.fields["speaker"]].append(row)
    return [grouped[speaker] for speaker in seeded_subset(grouped, len(grouped), str)]


def speaker_of(
    accent: str, rows: Iterable[Row], encoder: Encoder, space: PhoneSpace, *, other_channels: bool = False
) -> AccentSpeaker:
    """One speaker's usable clips. `other_channels` gives each a random microphone, room and noise."""
    recordings = []
    for row in rows:
        try:
            samples = load_recording(row.audio).samples
        except Refusal:
            continue
        if other_channels:
            samples = random_channel(samples, np.random.default_rng(list(str(row.id).encode())))
            samples = samples * np.float32(PEAK / np.abs(samples).max())
        recordings.append((row.text, AccentFeatures.of(samples, encoder.encode(samples), space)))
    return AccentSpeaker(accent, recordings)
