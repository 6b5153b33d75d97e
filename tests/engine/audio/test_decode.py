import io
import socket
import tracemalloc
import wave

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from engine.audio.decode import decode
from engine.errors import Refusal
from engine.limits import Limits
from tests.support.files import FILE_FORMATS, encode, hours_of_silence
from tests.support.sounds import RATE, SENTENCE, hum

TONE = hum(1, hertz=200, level=0.2)


@pytest.fixture(scope="module")
def saved():
    return {name: save(TONE) for name, save in FILE_FORMATS.items()}


def refusal_of(source, **limits):
    with pytest.raises(Refusal) as raised:
        decode(source, Limits(**limits))
    return raised.value


@pytest.mark.parametrize("name", FILE_FORMATS)
def test_every_form_of_file_gives_the_sound_that_was_saved(speech, tmp_path, name):
    original = speech(SENTENCE)
    (tmp_path / name).write_bytes(FILE_FORMATS[name](original))
    decoded = decode(tmp_path / name)
    # A codec's delay need not be a whole number of samples.
    matches = np.abs(signal.resample_poly(signal.correlate(decoded, original), 4, 1))
    delay = matches.argmax() / 4 - (len(original) - 1)
    assert matches.max() / (np.linalg.norm(decoded) * np.linalg.norm(original)) > 0.95
    assert abs(delay) / RATE < 0.06
    assert abs(len(decoded) - len(original)) / RATE < 0.1
    assert np.abs(decoded).max() <= 1


def test_a_16_bit_wav_gives_the_numbers_that_the_standard_library_reads():
    content = encode(TONE)
    with wave.open(io.BytesIO(content)) as file:
        numbers = np.frombuffer(file.readframes(file.getnframes()), np.int16)
    assert np.array_equal(decode(content), numbers / 32_768)


def test_a_path_its_bytes_and_its_open_file_give_the_same_samples(saved, tmp_path):
    path = tmp_path / "leçon 1: 50%?.webm"
    path.write_bytes(saved["chrome.webm"])
    with path.open("rb") as file:
        for source in (path, str(path), file):
            assert np.array_equal(decode(source), decode(saved["chrome.webm"]))


@pytest.mark.parametrize("name", ["chrome.webm", "tags.mp3", "24-bit-48k.wav", "safari.mp4", "firefox.ogg"])
def test_a_file_that_breaks_off_gives_the_part_before_the_break(name):
    content = FILE_FORMATS[name](np.tile(TONE, 4))
    assert 1.5 < len(decode(content[: len(content) * 3 // 4])) / RATE < 3.5


def test_a_stream_that_changes_its_rate_keeps_both_parts():
    parts = [encode(TONE, "adts", "aac", rate=rate) for rate in (44_100, 22_050)]
    assert len(decode(b"".join(parts))) / RATE == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize("size", [0, 4])
def test_a_wav_whose_recorder_never_wrote_the_length_is_read_to_its_end(size):
    content = bytearray(encode(TONE))
    at = content.index(b"data") + 4
    content[4:8] = content[at : at + 4] = (b"\xff" * size).ljust(4, b"\0")
    assert len(decode(bytes(content))) == len(TONE)


@pytest.mark.parametrize("rate", [16_000, 48_000])
def test_floats_that_are_not_numbers_spoil_only_themselves(rate):
    content = bytearray(encode(TONE, "wav", "pcm_f32le", rate=rate))
    content[-4000:-3992] = np.array([np.nan, np.inf], np.float32).tobytes()
    assert np.corrcoef(decode(bytes(content)), TONE)[0, 1] > 0.99


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"Dear teacher, here is my homework.\n" * 50, "not a sound recording"),
        (b"%PDF-1.7\n" + bytes(range(256)) * 20, "not a sound recording"),
        (b"<!doctype html><title>404</title>", "not a sound recording"),
        (b"\x89PNG\r\n\x1a\n" + bytes(500), "not a sound recording"),
        (np.random.default_rng(0).bytes(20_000), "not a sound recording"),
        (encode(TONE)[: -2 * len(TONE)], "no sound"),
    ],
    ids=["empty", "text", "pdf", "page", "picture", "random", "header alone"],
)
def test_a_file_that_is_not_audio_is_unreadable_whatever_its_name(tmp_path, content, cause):
    (tmp_path / "take.mp3").write_bytes(content)
    refusal = refusal_of(tmp_path / "take.mp3")
    assert refusal.status == "unreadable"
    assert cause in refusal.message


@pytest.mark.parametrize("name", FILE_FORMATS)
def test_a_file_cut_off_in_its_header_is_unreadable(saved, name):
    assert {refusal_of(saved[name][:length]).status for length in (3, 12, 30)} == {"unreadable"}


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    assert f"no file at {tmp_path / 'gone.wav'}" in refusal_of(tmp_path / "gone.wav").message
    assert "is a folder" in refusal_of(tmp_path).message


POINTERS = {
    "list.m3u": "{}\n",
    "list.m3u8": "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{}\n#EXT-X-ENDLIST\n",
    "list.pls": "[playlist]\nFile1={}\nNumberOfEntries=1\n",
    "list.wav": "ffconcat version 1.0\nfile '{}'\n",
    "list.mpd": '<MPD profiles="urn:mpeg:dash:profile:isoff-on-demand:2011"><Period><AdaptationSet>'
    '<Representation mimeType="audio/mp3"><BaseURL>{}</BaseURL></Representation>'
    "</AdaptationSet></Period></MPD>",
}


@pytest.mark.parametrize("name", POINTERS)
def test_a_playlist_of_a_sound_file_is_refused(saved, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "other.mp3").write_bytes(saved["tags.mp3"])
    (tmp_path / name).write_text(POINTERS[name].format("other.mp3"))
    assert refusal_of(tmp_path / name).status == "unreadable"


def test_an_address_is_never_followed():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/other.mp3"
        for source in (address, *(pointer.format(address).encode() for pointer in POINTERS.values())):
            assert refusal_of(source).status == "unreadable"
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_a_small_file_that_decodes_to_hours_is_too_long_and_is_not_decoded_in_full():
    content = hours_of_silence(3)
    tracemalloc.start()
    try:
        refusal = refusal_of(content)
        peak_bytes = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert len(content) < 200_000
    assert refusal.status == "too_long"
    assert "330 seconds" in refusal.message
    assert peak_bytes < 4 * RATE * 600


def test_a_recording_of_just_the_longest_length_passes_in_every_form(saved):
    for content in saved.values():
        assert len(decode(content, Limits(max_seconds=1))) > 0.9 * RATE
        assert refusal_of(content, max_seconds=0.8).status == "too_long"


def test_a_file_over_the_size_limit_is_too_long(saved):
    refusal = refusal_of(saved["float-96k.wav"], max_megabytes=0.25)
    assert refusal.status == "too_long"
    assert "0.25 MB" in refusal.message


@given(st.sampled_from(list(FILE_FORMATS)), st.integers(0, 2**32), st.sampled_from([100, 1000, None]))
def test_a_damaged_file_is_refused_or_gives_samples_in_range(saved, name, seed, reach):
    content, random = np.frombuffer(saved[name], np.uint8).copy(), np.random.default_rng(seed)
    content[random.integers(0, reach or len(content), 8)] = random.integers(0, 256, 8)
    try:
        samples = decode(content.tobytes())
    except Refusal:
        return
    assert samples.dtype == np.float32
    assert np.abs(samples).max() <= 1
