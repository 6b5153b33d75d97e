import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.errors import SayableError
from engine.manifest import assess_row, read_manifest

ROWS = [
    {"id": "001", "audio": "audio/café.wav", "text": "Zoë’s café\u2028is open", "speaker": "x"},
    {
        "id": 2,
        "audio": "b.ogg",
        "text": "Tag",
        "language": "de",
        "references": ["r.wav"],
        "poor_examples": ["p"],
    },
    {
        "id": "3",
        "audio": "c.wav",
        "text": "read it",
        "words": [{"phones": ["R", "EH1", "D"]}, {"text": "it"}],
    },
]
CLEAN = "".join(json.dumps(row, ensure_ascii=False) + "\n" for row in ROWS)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("class 3 (copy)") / "manifest.jsonl"


@pytest.fixture(scope="module")
def read(path):
    def read(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return list(read_manifest(path))

    return read


def test_rows_come_in_order_with_paths_relative_to_the_manifest(read, path):
    first, second, third = read(CLEAN)
    assert [first.id, second.id, third.id] == ["001", 2, "3"]
    assert (first.audio, first.language, first.phones) == (path.parent / "audio" / "café.wav", "en", None)
    assert first.text == ROWS[0]["text"]
    assert (second.references, second.poor_examples) == ((path.parent / "r.wav",), (path.parent / "p",))
    assert third.phones == (("R", "EH1", "D"), None)


SAVED = {
    "with a byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-le"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "blank lines": "\n" + CLEAN.replace("\n", "\n \t\n"),
    "no last line end": CLEAN.rstrip(),
    "marked files joined": CLEAN.replace("\n{", "\n\ufeff{"),
    "escapes": "\n".join(map(json.dumps, ROWS)),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_manifest_as_people_save_it_gives_the_clean_rows(read, way):
    assert read(SAVED[way]) == read(CLEAN)


def test_windows_paths_a_lone_reference_and_phones_in_one_string_are_understood(read, path):
    fields = {"audio": "a\\b.wav", "text": "go", "references": "r.wav", "words": [{"phones": "G OW1"}]}
    (row,) = read(json.dumps(fields | {"language": None}))
    assert (row.audio, row.references) == (path.parent / "a" / "b.wav", (path.parent / "r.wav",))
    assert (row.phones, row.language) == ((("G", "OW1"),), "en")


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        (b'{"id": "x", "audio": "a.wav",}', "unreadable", "is not JSON"),
        (b"[1, 2]", "unreadable", "is not a JSON object"),
        (b'{"id": "x", "text": "go"}', "unreadable", '"audio"'),
        (b'{"id": "x", "audio": "a.wav"}', "bad_text", '"text"'),
        (b'{"audio": "a.wav", "text": "go", "references": [1]}', "unreadable", '"references"'),
        (b'{"audio": "a.wav", "text": "go", "words": [{"phones": [1]}]}', "bad_text", '"phones"'),
        ('{"id": "x", "audio": "a.wav", "text": "café"}'.encode("cp1252"), "bad_text", "not UTF-8"),
    ],
)
def test_a_faulty_line_is_named_with_its_cause_and_spoils_no_other(read, line, status, cause):
    *before, faulty, after, _, _ = read(CLEAN.encode() + b"\n" + line + b"\n" + CLEAN.encode())
    assert faulty.fault.status == status
    assert faulty.fault.message.startswith("Line 5 ")
    assert cause in faulty.fault.message
    assert after == before[0]


@pytest.mark.parametrize("content", [b"", b"\xef\xbb\xbf\r\n"])
def test_an_empty_manifest_is_an_error(read, content):
    with pytest.raises(SayableError, match="is empty"):
        read(content)


def test_a_missing_manifest_is_an_error(tmp_path):
    with pytest.raises(SayableError, match=r"gone\.jsonl cannot be read"):
        list(read_manifest(tmp_path / "gone.jsonl"))


VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=2) | st.fixed_dictionaries({"phones": inner}),
    max_leaves=4,
)
KEYS = ("audio", "text", "language", "references", "poor_examples", "words")


@given(st.lists(st.dictionaries(st.sampled_from(KEYS), VALUES), min_size=1, max_size=3))
def test_any_objects_give_one_row_each_with_its_id(read, objects):
    rows = read("\n".join(json.dumps({"id": index} | fields) for index, fields in enumerate(objects)))
    assert [row.id for row in rows] == list(range(len(objects)))


def test_a_row_that_cannot_be_scored_gets_its_status(read, assessor, speak):
    good = {"audio": str(speak("banana")), "text": "banana"}
    lines = ["{", *map(json.dumps, [good | {"audio": "gone.wav"}, good | {"text": "?!"}, good])]
    statuses = [assess_row(assessor, row).status for row in read("\n".join(lines))]
    assert statuses == ["unreadable", "unreadable", "bad_text", "scored"]
