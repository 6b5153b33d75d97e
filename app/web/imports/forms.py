"""The form of both imports: the rows, and the choices made in their preview."""

from dataclasses import dataclass
from typing import Annotated, Any

import regex
from fastapi import Depends, Form, UploadFile

from app.core.errors import Invalid
from app.core.spreadsheets.encodings import UnknownEncoding
from app.core.spreadsheets.table import ReadOptions, UnknownColumns
from app.web.shared.dependencies import FormLine, FormText

_ACCOUNT_CHOICE = regex.compile(r"([0-9]{1,9}):(?:new|([0-9]{1,9}))")
_LEFT_OUT = "-"


@dataclass(frozen=True)
class _ImportForm:
    file: UploadFile | None = None
    pasted: FormText = ""
    confirmed: Annotated[bool, Form()] = False
    encoding: FormLine = ""
    column: Annotated[list[str] | None, Form()] = None
    first_row: Annotated[int | None, Form(ge=1)] = None
    account: Annotated[list[str] | None, Form()] = None

    def content(self) -> bytes | None:
        """The uploaded file's bytes, or None if rows were pasted instead."""
        if self.file and self.file.filename:
            if self.pasted.strip():
                raise Invalid("Choose a file or paste the rows, but not both.")
            return self.file.file.read()
        if not self.pasted.strip():
            raise Invalid("Choose a file, or paste the rows.")
        return None

    @property
    def options(self) -> ReadOptions:
        columns = ["" if name == _LEFT_OUT else name for name in self.column or ()]
        return ReadOptions(self.encoding or None, columns, self.first_row)

    @property
    def chosen_accounts(self) -> dict[int, int | None]:
        """For each row's number, the id of the account chosen, or None for a new one."""
        choices = filter(None, map(_ACCOUNT_CHOICE.fullmatch, self.account or ()))
        return {int(choice[1]): int(choice[2]) if choice[2] else None for choice in choices}


ImportForm = Annotated[_ImportForm, Depends()]


def fault_fields(error: Invalid) -> dict[str, Any]:
    """What a page needs to show an error, and to offer the choice that mends it."""
    if isinstance(error, UnknownEncoding):
        return {"fault": error, "encodings": error.options}
    if isinstance(error, UnknownColumns):
        return {"fault": error, "layout": error.layout, "must_choose_columns": True}
    return {"fault": error}
