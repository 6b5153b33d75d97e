"""A program that was written against the release keeps working. Additions are allowed."""

import json
import subprocess
import sys

import pytest

from engine import Assessment
from tests.release import interface
from tests.release.school import RELEASE, contents_of


def test_every_released_name_signature_command_flag_and_setting_is_still_there():
    printed = subprocess.check_output([sys.executable, interface.__file__], encoding="utf-8")
    released = (RELEASE / "interface.txt").read_text("utf-8")
    assert interface.breaks(set(released.splitlines()), set(printed.splitlines())) == []


def facts_of(function):
    return {"python f", *interface.parameter_facts("f", function)}


@pytest.mark.parametrize(
    ("later", "is_break"),
    [
        (lambda audio, text="", *, quick=False, timed=None: None, False),
        (lambda audio, words, *, quick=False: None, True),
        (lambda text, audio, *, quick=False: None, True),
        (lambda audio, *, text, quick=False: None, True),
        (lambda audio, text, *, quick=True: None, True),
        (lambda audio, text, *, quick=False, timed: None, True),
    ],
    ids=["more is optional", "renamed", "reordered", "keyword only", "other default", "more is required"],
)
def test_only_a_change_that_a_caller_would_notice_is_a_break(later, is_break):
    released = facts_of(lambda audio, text, *, quick=False: None)
    assert bool(interface.breaks(released, facts_of(later))) == is_break


def test_a_stored_result_opens_with_every_value():
    stored = [json.loads(row["assessment"]) for row in contents_of(RELEASE / "backup.zip")[0]["results"]]
    assert {result["status"] for result in stored} == {"scored", "wrong_text"}
    for result in stored:
        assert dict(leaves(result)).items() <= dict(leaves(Assessment.from_dict(result).to_dict())).items()


def leaves(value, path=()):
    if isinstance(value, dict | list) and value:
        for key, child in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(child, (*path, key))
    else:
        yield path, value
