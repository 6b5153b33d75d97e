"""Coverage-guided fuzzing. For a long run: python -m tests.fuzz.targets TARGET FOLDER -max_total_time=600

The folder keeps the inputs that found new paths. Further arguments are libFuzzer's.
"""

import io
import sys
import zipfile
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import atheris

with atheris.instrument_imports(include=["app.core.spreadsheets", "app.features.imports", "engine.text"]):
    from app.core.database import open_database
    from app.core.errors import Invalid
    from app.core.settings import Settings
    from app.core.spreadsheets.table import read_pasted, read_table
    from app.features.imports import lessons, roster, roster_columns, sources
    from engine import Limits, Refusal
    from engine.text.frontend import read_text

LANGUAGES = ("en", "en", "en", "en-GB", "es", "de", "zh", "ar", "zu")
TEXTS = (
    "It costs $12.50, or 25% of £1,000.",
    "Dr. Lee’s at 7:30 p.m. on the 3rd of May 1999 — “don’t” be late…",
    "A well-known BBC check-in: 1/2, -5°C, 10km, 1990s, #4, a@b.com, IV, 555-0100",
    "ge·me·las 42 你好 ٤٢ مرحبا café",
)
ROSTER = 'Class 4\r\n\r\nName;Username;First language\r\n"Müller; Lena";lena;de\r\n李明;;Mandarin\r\n'
LESSONS = 'lesson,text,language,readings,audio,timings\nOne,"I read it, twice",en,read=R EH1 D,a.wav,0 0.5\n'


def text(data):
    """The first byte chooses the language."""
    with suppress(Refusal):
        typed = data[1:].decode(errors="replace")
        script = read_text(typed, language=LANGUAGES[sum(data[:1]) % len(LANGUAGES)])
        assert script.words
        for word in script.words:
            assert word.text
            assert all(each.syllables for each in word.pronunciations)
            if script.is_english:
                assert all(each.phones for each in word.pronunciations)


def import_roster(data):
    for read, content in ((read_table, data), (read_pasted, data.decode(errors="replace"))):
        with suppress(Invalid), transactions() as db:
            entries = roster.plan(
                db, read(content, roster_columns.COLUMNS), teacher=None, school_class=None
            ).entries
            assert len({entry.username for entry in entries}) == len(entries)


def import_lessons(data):
    """Mutations would only break a ZIP's checksums, so the data also goes into a sound one."""
    for content in (data, zipped({"lessons.csv": data, "a.wav": b"RIFF"})):
        with suppress(Invalid):
            lessons.plan(sources.from_file(content, most_bytes=2**20), Limits())


def import_sheet(data):
    """The data is a workbook's sheet."""
    with suppress(Invalid):
        read_table(zipped(WORKBOOK | {SHEET: data}), roster_columns.COLUMNS)


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data)
    return content.getvalue()


def workbook():
    from openpyxl import Workbook

    book, content = Workbook(), io.BytesIO()
    for row in (("name", "username"), ("Lena", 7), ("=A2", 1.5)):
        book.active.append(row)
    book.save(content)
    with zipfile.ZipFile(content) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


SHEET, WORKBOOK = "xl/worksheets/sheet1.xml", workbook()
TARGETS = {
    "text": (text, [bytes([place]) + each.encode() for place in range(len(LANGUAGES)) for each in TEXTS]),
    "roster": (import_roster, [ROSTER.encode(), ROSTER.encode("utf-16"), b"name\tusername\nZo\xeb\tz\n"]),
    "lessons": (
        import_lessons,
        [LESSONS.encode(), b"text\nHello.\n", zipped({"a.csv": LESSONS, "a.wav": ""})],
    ),
    "sheet": (import_sheet, [WORKBOOK[SHEET]]),
}

if __name__ == "__main__":
    target, seeds = TARGETS[sys.argv[1]]
    Path(sys.argv[2]).mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        Path(sys.argv[2], f"seed-{number}").write_bytes(seed)
    with (
        TemporaryDirectory() as folder,
        open_database(Settings.model_construct(data_dir=Path(folder))) as transactions,
    ):
        atheris.Setup([sys.argv[0], f"-artifact_prefix={sys.argv[2]}/", "-timeout=20", *sys.argv[2:]], target)
        atheris.Fuzz()
