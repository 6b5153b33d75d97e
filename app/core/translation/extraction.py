"""Extracting translatable messages from templates, scripts and Python."""

import ast
import json
import re
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment
from jinja2.ext import extract_from_ast

from app.core.resources import STATIC

_GETTEXT_FUNCTIONS = ("_", "N_", "gettext", "ngettext")
_ERRORS = frozenset(
    {
        "NeedsConfirmation",
        "Forbidden",
        "Invalid",
        "Unavailable",
        "NotFound",
        "Problem",
        "Refusal",
        "SignInNeeded",
    }
)
_CALL_IN_A_SCRIPT = re.compile(r'(?<![\w.])_\(\s*("(?:[^"\\]|\\.)*")')
_PARSER = Environment(extensions=["jinja2.ext.i18n"], trim_blocks=True, lstrip_blocks=True)
_PARSER.policies["ext.i18n.trimmed"] = True
_PARSER.newstyle_gettext = True  # type: ignore[attr-defined]


class SourceMessage(NamedTuple):
    """An extracted message. `is_preformatted` marks one translated after formatting."""

    id: str
    plural: str | None = None
    is_preformatted: bool = False


def extract_from_template(path: Path) -> Iterator[SourceMessage]:
    tree = _PARSER.parse(path.read_text(encoding="utf-8"))
    for _line, function, strings in extract_from_ast(tree, _GETTEXT_FUNCTIONS):
        one, many, *_ = (*strings, None) if isinstance(strings, tuple) else (strings, None)
        if one:
            yield SourceMessage(one, many if function == "ngettext" else None)


def extract_from_script(path: Path) -> Iterator[SourceMessage]:
    return (
        SourceMessage(json.loads(text))
        for text in _CALL_IN_A_SCRIPT.findall(path.read_text(encoding="utf-8"))
    )


@cache
def script_message_ids() -> tuple[str, ...]:
    """The msgids used by the JavaScript modules, whose translations each page embeds."""
    return tuple(
        sorted({message.id for path in STATIC.rglob("*.js") for message in extract_from_script(path)})
    )


def extract_from_python(path: Path) -> Iterator[SourceMessage]:
    """Extract gettext calls, and the unmarked messages of errors and result warnings."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    constants = {
        node.targets[0].id: node.value
        for node in tree.body
        if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name)
    }
    for call in ast.walk(tree):
        if isinstance(call, ast.keyword) and call.arg == "warnings":
            named = (node for node in ast.walk(call.value) if isinstance(node, ast.Name))
            yield from (
                SourceMessage(text, is_preformatted=True)
                for name in named
                for text in _texts(name, constants)
            )
        elif isinstance(call, ast.Call) and isinstance(call.func, ast.Name) and call.args:
            if call.func.id in _ERRORS:
                yield from (
                    SourceMessage(text, is_preformatted=True) for text in _texts(call.args[-1], constants)
                )
            elif call.func.id in _GETTEXT_FUNCTIONS and (one := _literal(call.args[0])):
                many = _literal(call.args[1]) if call.func.id == "ngettext" else None
                yield SourceMessage(one, many, is_preformatted=call.func.id == "N_")


def _literal(node: ast.expr) -> str | None:
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else None


def _texts(node: ast.expr, constants: Mapping[str, ast.expr]) -> Iterator[str]:
    """The messages that an expression can give. Each value of an f-string becomes a placeholder."""
    match node:
        case ast.Constant(str(text)) if text:
            yield text.replace("%", "%%")
        case ast.Name(name) if name in constants:
            yield from _texts(constants[name], constants)
        case ast.IfExp(_, one, other):
            yield from (*_texts(one, constants), *_texts(other, constants))
        case ast.JoinedStr(parts):
            names: dict[str, str] = {}
            text = ""
            for part in parts:
                if isinstance(part, ast.FormattedValue):
                    text += f"%({names.setdefault(ast.unparse(part), _name_for(part.value, names))})s"
                else:
                    text += (_literal(part) or "").replace("%", "%%")
            yield text


def _name_for(value: ast.expr, taken: Mapping[str, str]) -> str:
    """The last name in an expression, such as `max_seconds` in `limits.max_seconds`."""
    name: str = (re.findall(r"[A-Za-z]\w*", ast.unparse(value)) or ["value"])[-1].lower()
    return f"{name}{len(taken) + 1}" if name in taken.values() else name
