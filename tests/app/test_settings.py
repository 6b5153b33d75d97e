import pytest

from app.core.settings import load_settings
from engine import SayableError


@pytest.fixture
def load(monkeypatch, tmp_path):
    """Loads the settings from a .env file with these lines."""
    monkeypatch.chdir(tmp_path)

    def load(*lines):
        (tmp_path / ".env").write_text("\r\n".join(lines), "utf-8")
        return load_settings()

    return load


@pytest.mark.parametrize("line", ["MAX_WORDS=1.000", "MAX_WORDS=1,000", "MAX_SECONDS=1.200", "QUEUE=10.000"])
def test_a_number_with_a_thousands_separator_is_refused_by_name(load, line):
    with pytest.raises(SayableError, match=f"SAYABLE_{line.partition('=')[0]}"):
        load(f"SAYABLE_{line}")


def test_fractions_are_still_read(load):
    settings = load("SAYABLE_MAX_MEGABYTES=0.125", "SAYABLE_MAX_SECONDS=90.5", "SAYABLE_MAX_WORDS=30.0")
    assert (settings.max_megabytes, settings.max_seconds, settings.max_words) == (0.125, 90.5, 30)


def test_a_misspelt_setting_is_reported_with_the_nearest_one(load, monkeypatch, capsys):
    monkeypatch.setenv("SAYABLE_TIMEZONE", "UTC")
    load("SAYABLE_GUEST=false", "SAYABLE_HOST=speak.example.org", "sayable_sign_up=false", "OTHER=1")
    assert capsys.readouterr().err.splitlines() == [
        "sayable: SAYABLE_GUEST is not a setting, and is ignored. Did you mean SAYABLE_GUESTS?",
        "sayable: SAYABLE_TIMEZONE is not a setting, and is ignored. Did you mean SAYABLE_TIME_ZONE?",
    ]


@pytest.mark.parametrize(
    ("written", "folder"),
    [
        (r"C:\new\tutor", r"C:\new\tutor"),
        (r'"C:\new\tutor"  # Here', r"C:\new\tutor"),
        (r'"C:\\new\\tutor"', r"C:\new\tutor"),
        (r"'\\server\audio'", r"\\server\audio"),
        ('"D:\\b c\\"', "D:\\b c\\"),
    ],
)
def test_a_windows_folder_is_read_as_written(load, written, folder):
    assert str(load(f"SAYABLE_DATA_DIR={written}").data_dir) == folder


def test_a_variable_wins_over_a_windows_folder_in_the_file(load, monkeypatch):
    monkeypatch.setenv("SAYABLE_DATA_DIR", "elsewhere")
    assert str(load(r'SAYABLE_DATA_DIR="C:\new"').data_dir) == "elsewhere"


def test_capitals_spaces_and_a_last_slash_change_nothing(load, monkeypatch):
    monkeypatch.setenv("SAYABLE_GUESTS", "FALSE ")
    settings = load(
        "SAYABLE_LOG_LEVEL=INFO",
        "SAYABLE_PUBLIC_URL=https://speak.test/",
        "SAYABLE_S3_ENDPOINT=http://s3.test/",
    )
    assert (settings.log_level, settings.guests) == ("info", False)
    assert (settings.public_url, settings.s3_endpoint) == ("https://speak.test", "http://s3.test")
