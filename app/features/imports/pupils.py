"""Finding the pupils among a roster's rows, and putting their names together."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import regex

from app.core.spreadsheets.table import SheetRow
from app.core.text import fold

_MAX_ID_LENGTH = 80
_EMAIL = regex.compile(r"[^\s@<>:;,]{1,64}@[^\s@<>:;,]{1,180}\.\w{2,63}")
_LIST_MARKER = regex.compile(r"^(?:\(?\d{1,3} ?[.)、:\-–] ?|\d{1,3} |[•◦▪·*\-–] ?)(?=\p{L})")
_LAST_THEN_FIRST = regex.compile(r"([^,]+), ?(?![JS]r\b|I{2,3}\b)([^,]+)")
_FAMILY_NAME_FIRST = regex.compile(r"[\p{Han}\p{Hangul}\p{Hiragana}]+")


def _any_of(listed: str) -> str:
    return "|".join(regex.escape(fold(each.strip())) for each in listed.split(","))


_PUPILS = _any_of(
    """student, students, pupil, pupils, learner, learners, participant, participants, schüler, schülerin,
    teilnehmer, alumno, alumna, alumnos, estudiante, estudiantes, élève, élèves, étudiant, étudiants,
    studente, studenti, alunni, aluno, alunos, estudante, leerling, leerlingen, elev, elever, uczeń, uczniów,
    学生"""
)
_ADULTS = _any_of(
    """teacher, editingteacher, instructor, ta, tutor, aide, proctor, administrator, admin, manager, designer,
    observer, staff, principal, counselor, parent, guardian, relative, lehrer, lehrerin, lehrkraft, trainer,
    eltern, profesor, profesora, docente, padre, madre, enseignant, professeur, insegnante, genitore,
    professor, docent, leraar, ouder, lärare, lærer, opettaja, nauczyciel, rodzic, učitel, tanár, öğretmen,
    учитель"""
)
_OTHER_ROLES = regex.compile(rf"\b(?:{_ADULTS})(?:enrollment)?\b|教师|老师|家长")
_PUPIL_ROLE = regex.compile(rf"\b(?:{_PUPILS})\b")
_INACTIVE = regex.compile(
    _any_of(
        """tobedeleted, deleted, inactive, disabled, suspended, archived, withdrawn, dropped, left, inaktiv,
        gesperrt, inactivo, suspendido, baja, inactif, suspendu, sospeso, inativo, suspenso, 已暂停, 停用"""
    )
)
_NO = frozenset({"false", "no", "n", "0", "nein", "non", "falsch", "falso", "faux"})
_TOTALS = _any_of(
    """total, totals, grand total, sum, count, average, class average, overall average, group average, mean,
    median, number of, gesamt, insgesamt, summe, anzahl, durchschnitt, mittelwert, promedio,
    media de la clase, moyenne, effectif, totale, totaal, aantal, gemiddelde, totalt, yhteensä, razem, celkem,
    összesen, toplam, итого, всего, 合计, 总计, 总人数, 平均, 平均分"""
)
_GRADEBOOK_ROWS = _any_of(
    """points possible, points, max points, maximum points, date, due date, manual posting, muted,
    test student, student test, mögliche punkte, punkte, datum, teststudent, testteilnehmer, puntos posibles,
    puntos, fecha, estudiante de prueba, de prueba estudiante, points possibles, étudiant test,
    punti possibili, punti, studente di prova, pontos possíveis, pontos, aluno de teste, mogelijke punten,
    punten, 可能的分数, 满分, 日期, 分数, 测试学生"""
)
_STAMPS = _any_of(
    "page, printed, exported, generated, created, updated, seite, stand, página, impreso, imprimé"
)
# A whole name must match, or hold a figure, as Date, Page and Sum are names too.
_NOT_A_NAME = regex.compile(
    rf"""(?:{_GRADEBOOK_ROWS}):? | (?!(?:sum|mean)$)(?:{_TOTALS})(?:\ (?:de\ |of\ )?(?:{_PUPILS}))?:?
    | (?:{_TOTALS}|{_STAMPS}|{_PUPILS})(?:\b.*)?[:=].* | (?:{_TOTALS}|{_STAMPS})\b.*\d.*
    | \d+\ ?(?:{_PUPILS}|rows|records)(?:\ (?:in\ )?total|\ listed|\ found)?\.?
    | 共\ ?\d+.* | [-=_*\ ]{{3,}}""",
    regex.X,
)


@dataclass(frozen=True, kw_only=True)
class ListedPupil:
    """A pupil as a roster gives them. What it lacks is ""."""

    number: int
    name: str
    username: str
    first_language: str
    student_id: str
    email: str


def listed_in(rows: Sequence[SheetRow]) -> tuple[list[ListedPupil], list[str]]:
    """The pupils, and a note on each row that is left out."""
    reasons = {row.number: _why_left_out(row.cells) for row in rows}
    kept = [row.cells for row in rows if not reasons[row.number]]
    is_full = _holds_full_names(kept)
    is_inverted = all(_LAST_THEN_FIRST.fullmatch(each["listed_name"]) for each in kept if each["listed_name"])
    pupils, notes = [], []
    first_rows: dict[tuple[str, str], int] = {}
    for row in rows:
        cells, reason = row.cells, reasons[row.number]
        name = _full_name(cells, is_full=is_full, is_inverted=is_inverted)
        student_id = cells["student_id"][:_MAX_ID_LENGTH]
        email = found[0] if (found := _EMAIL.search(cells["email"][:300])) else ""
        if not reason and (student_id or email):  # An export has a row for each of a pupil's groups.
            first = first_rows.setdefault(
                (fold(f"{name} {cells['username']}"), student_id or email), row.number
            )
            reason = f"the same pupil as row {first}" if first != row.number else None
        if reason:
            shown = f", “{_typed_name(cells)[:60]}”," if name else ""
            notes.append(f"Row {row.number}{shown} is left out: {reason}.")
        else:
            typed = {key: cells[key] for key in ("username", "first_language")}
            pupils.append(
                ListedPupil(number=row.number, name=name, student_id=student_id, email=email, **typed)
            )
    return pupils, notes


def name_words(name: str) -> list[str]:
    return regex.findall(r"\w+", fold(name))


def _typed_name(cells: Mapping[str, str]) -> str:
    parts = (cells[key] for key in ("first_name", "name", "last_name"))
    return " ".join(filter(None, parts)) or cells["listed_name"]


def _why_left_out(cells: Mapping[str, str]) -> str | None:
    name, role = fold(_typed_name(cells))[:200], fold(cells["role"])
    if _OTHER_ROLES.search(role) and not _PUPIL_ROLE.search(role):
        return f"its role is “{cells['role'][:40]}”"
    if _INACTIVE.fullmatch(fold(cells["status"])) or fold(cells["enabled"]) in _NO:
        return "the account is not active"
    if not name and not any(cells[key] for key in ("username", "first_language", "email", "student_id")):
        return "it names nobody"
    if _NOT_A_NAME.fullmatch(name.replace(",", "")):
        return "it is not a pupil"
    if not name and _NOT_A_NAME.fullmatch(fold(cells["student_id"])[:200]):
        return "it is not a pupil"
    return None


def _holds_full_names(rows: Iterable[Mapping[str, str]]) -> bool:
    """Whether `name` mostly holds more than the first or last name beside it. One row may, by chance."""
    votes = [
        Counter(name_words(part)) < Counter(name_words(cells["name"]))
        for cells in rows
        if cells["name"] and (part := cells["first_name"] or cells["last_name"])
    ]
    return 2 * sum(votes) > len(votes)


def _full_name(cells: Mapping[str, str], *, is_full: bool, is_inverted: bool) -> str:
    name, first, last = cells["name"], cells["first_name"], cells["last_name"]
    if first and last and (not is_full or "," in name):
        name = ""
    elif name and not is_full:
        name, first, last = "", first or name, last or (name if first else "")
    if not name:
        last = " ".join(filter(None, (cells["name_prefix"], last, cells["second_last_name"])))
        name = last + first if _FAMILY_NAME_FIRST.fullmatch(last + first) else f"{first} {last}".strip()
    name = _LIST_MARKER.sub("", name or cells["listed_name"])
    if (first or last or (is_inverted and cells["listed_name"])) and (
        parts := _LAST_THEN_FIRST.fullmatch(name)
    ):
        return f"{parts[2]} {parts[1]}"
    return name
