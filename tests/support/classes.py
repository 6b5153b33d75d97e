"""Helpers for classes, assignments and imports, driven through the teacher's forms."""

import csv
import html
import io
import re
import zipfile

from openpyxl import Workbook

FAR_FUTURE_DATE = "2099-06-01"


def make_class(teacher, *learners, name="7B"):
    """Create a class that the learners join by its code, and return its URL."""
    address = teacher.post("/teach/classes", name=name).url.path.removesuffix("/learners")
    for learner in learners:
        learner.post(f"/join/{code_of(teacher, address)}")
    return address


def code_of(teacher, address):
    return re.search(r'class="class-code">([\w-]+)<', teacher.get(f"{address}/learners").text)[1]


def assign(teacher, address, lesson_id, **terms):
    """Assign a lesson, and return the assignment's id."""
    page = teacher.post(f"{address}/assign", lesson_id=lesson_id, **{"due_date": FAR_FUTURE_DATE, **terms})
    return int(page.url.params["assignment"])


def gradebook(teacher, address, assignment=None):
    """Each learner's row of the CSV export, by username."""
    content = teacher.get(
        f"{address}/gradebook.csv", params={"assignment": assignment} if assignment else {}
    ).content
    return {
        row["username"]: row for row in csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline=""))
    }


def send_file(visitor, path, content, **fields):
    token = re.search(r'name="form_token" value="(\w+)"', visitor.get("/sign-in").text)[1]
    return visitor.client.post(
        path, data={"form_token": token, **fields}, files={"file": ("upload", content)}
    )


def cards_on(page):
    """Each username on a page of sign-in cards, with its password."""
    found = re.findall(r"<dd><bdi>([^<]+)</bdi></dd>\s*<dt>[^<]+</dt><dd>([^<]+)</dd>", page.text)
    return {html.unescape(username): password for username, password in found}


def as_workbook(*rows, edit=lambda book: None):
    book, content = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    edit(book)
    book.save(content)
    return content.getvalue()


def as_zip(files, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()
