"""A full assessment against the cheapest step of other open tools, which the `peers` extra installs."""

from collections.abc import Callable, Iterator
from importlib.util import find_spec
from statistics import mean

import numpy as np

from app.cli.benchmark.clips import BenchmarkClip
from app.cli.benchmark.harness import BenchmarkHarness
from app.cli.benchmark.measures import BenchmarkResult, time_interleaved, time_ratio
from engine.errors import SayableError

_WAV2VEC2 = "facebook/wav2vec2-base-960h"
_WAV2VEC2_CLIPS = 5


def are_installed() -> bool:
    return all(map(find_spec, ("pocketsphinx", "torch", "transformers")))


def measures(harness: BenchmarkHarness) -> Iterator[BenchmarkResult]:
    align = _pocketsphinx()
    aligned = [clip for clip in harness.clips if align(clip)]
    if not aligned:
        raise SayableError("PocketSphinx could align none of the clips.")
    ours, theirs = time_interleaved(aligned, harness.assess, align, rounds=2)
    name = (
        f"PocketSphinx's phone alignment, on the {len(aligned)} clips that it aligns, against an assessment"
    )
    yield time_ratio(
        name, theirs, ours, "over", 1, encoding=(0, mean(map(harness.encoding_seconds, aligned)))
    )
    clips = harness.clips[:_WAV2VEC2_CLIPS]
    ours, theirs = time_interleaved(clips, harness.assess, _wav2vec2(harness.threads), rounds=2)
    name = "A pass of wav2vec2-base in PyTorch, against an assessment"
    encoding = mean(map(harness.encoding_seconds, clips))
    yield time_ratio(name, theirs, ours, "at least", 6, encoding=(0, encoding))


def _pocketsphinx() -> Callable[[BenchmarkClip], bool]:
    """PocketSphinx's two-pass phone aligner. It returns False for an unknown word or a failed alignment."""
    from pocketsphinx import Decoder

    decoder = Decoder(lm=None, bestpath=False, loglevel="FATAL")

    def listen(sound: bytes) -> None:
        decoder.start_utt()
        decoder.process_raw(sound, full_utt=True)
        decoder.end_utt()

    def align(clip: BenchmarkClip) -> bool:
        sound = (clip.samples * 32_767).astype(np.int16).tobytes()
        try:
            decoder.set_align_text(" ".join(word.strip(".,!?").lower() for word in clip.text.split()))
            listen(sound)
            decoder.set_alignment()
            listen(sound)
        except RuntimeError:
            return False
        return any(True for _ in decoder.get_alignment().phones())

    return align


def _wav2vec2(threads: int) -> Callable[[BenchmarkClip], object]:
    import torch
    import transformers

    torch.set_num_threads(threads)
    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    model = transformers.Wav2Vec2ForCTC.from_pretrained(_WAV2VEC2)

    def run(clip: BenchmarkClip) -> object:
        with torch.inference_mode():
            return model(torch.tensor(clip.samples)[None])

    return run
