"""Word exemplars cut from the corpora. An exemplar is labelled good if its speaker is a native."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np
from scipy.signal import resample_poly
from scipy.special import logsumexp

from engine.acoustic.boundaries import SILENCE, align_frames
from engine.acoustic.encoder import Encoder
from engine.acoustic.features import UtteranceFeatures
from engine.acoustic.recogniser import PhoneRecogniser
from engine.acoustic.segmentation import WordSpans
from engine.arrays import Frames
from engine.audio.recording import Recording, load_recording
from engine.audio.timebase import frame_count, to_frames
from engine.errors import Refusal
from engine.manifest import Row
from engine.scoring.exemplars import WordExemplar
from engine.text.frontend import read_text
from engine.text.script import WrittenWord
from engine.training.data.corpora import read_rows

FeatureExtractor: TypeAlias = Callable[[UtteranceFeatures], Frames]

_FUNCTION_WORDS = "a and at can for from her into of she the these to we will with"

logger = logging.getLogger(__name__)


class WordSegmentLoader:
    """Loads corpus recordings and extracts the features and boundaries of their words."""

    def __init__(self, corpora: Path, encoder: Encoder, weights: Path) -> None:
        self._corpora, self._encoder, self._recogniser = corpora, encoder, PhoneRecogniser(weights)

    def rows(self, corpus: str, part: str) -> list[Row]:
        return [row for row in read_rows(self._corpora, corpus, part) if not row.fault]

    def isolated_words(
        self, rows: Iterable[Row], extract: FeatureExtractor, *, narrowband: bool = False
    ) -> dict[str, list[WordExemplar]]:
        """Exemplars from one-word recordings, keyed by text.

        `narrowband` limits the audio to the bandwidth of 8 kHz sampling.
        """
        exemplars = defaultdict(list)
        for row, recording in _recordings(rows):
            samples = recording.samples
            if narrowband:
                samples = resample_poly(resample_poly(samples, 1, 2), 2, 1).astype(np.float32)
            features = UtteranceFeatures.of(samples, self._encoder)
            spans = _uniform_spans(read_text(row.text).words[0], *self._speech_span(features))
            exemplars[row.text].append(
                WordExemplar(extract(features), spans, row.fields["speaker"], _is_native(row))
            )
        return exemplars

    def content_words(self, extract: Sequence[FeatureExtractor]) -> list[list[list[WordExemplar]]]:
        """Exemplars of the archive's US natives and non-natives, indexed [extractor][content word]."""
        rows = [
            row
            for row in self.rows("accent-archive", "eval")
            if row.fields.get("word_times") and (not _is_native(row) or row.fields["country"] == "usa")
        ]
        words = read_text(rows[0].text).words
        exemplars: list[dict[int, list[WordExemplar]]] = [defaultdict(list) for _ in extract]
        for row, recording in _recordings(rows):
            features, last = (
                UtteranceFeatures.of(recording.samples, self._encoder),
                frame_count(len(recording.samples)) - 1,
            )
            for own, frames in zip(exemplars, (each(features) for each in extract), strict=True):
                for index, (text, *times) in enumerate(row.fields["word_times"]):
                    if text not in _FUNCTION_WORDS.split():
                        start, end = (min(max(to_frames(time - recording.offset), 0), last) for time in times)
                        spans = _uniform_spans(words[index], start, max(end, start + 1))
                        own[index].append(WordExemplar(frames, spans, row.fields["speaker"], _is_native(row)))
        return [list(own.values()) for own in exemplars]

    def _speech_span(self, features: UtteranceFeatures) -> list[int]:
        """The start and end frame of speech, by a speech/silence alignment that ignores the text."""
        scores = self._recogniser.recognise(features.encoding).framewise
        two_classes = np.column_stack(
            [scores[:, SILENCE], logsumexp(np.delete(scores, SILENCE, axis=1), axis=1)]
        )
        timed = align_frames(two_classes.astype(np.float32), [[[1]]])
        assert timed is not None, "one frame is enough for one sound"
        edges: list[int] = timed[0].edges.tolist()
        return edges


def _recordings(rows: Iterable[Row]) -> Iterator[tuple[Row, Recording]]:
    for row in rows:
        try:
            yield row, load_recording(row.audio)
        except Refusal as refusal:
            logger.warning("Leaving out %s: %s", row.id, refusal)


def _is_native(row: Row) -> bool:
    return bool(row.fields.get("l1", "english") == "english")


def _uniform_spans(word: WrittenWord, start: int, end: int) -> WordSpans:
    """Spans that treat the word as one syllable, with equally long phones."""
    edges = np.linspace(start, end, len(word.pronunciations[0].phones) + 1).round().astype(np.int64)
    return WordSpans(0, np.array([[start, end]]), np.column_stack([edges[:-1], edges[1:]]))
