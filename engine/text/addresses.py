"""Web addresses, email addresses and file names in English: each is one word, with its “dot” and “at”."""

import re
from collections.abc import Callable, Sequence

from engine.text.numbers import bare_number, combine
from engine.text.tokens import TextToken, plain_form

_GENERIC = "com|org|net|edu|gov|mil|info|biz|io|dev|app|co|ac"
# No ending that is a word, such as “it” or “us”: a full stop with no space after it is a common slip.
_COUNTRIES = "uk|au|nz|ca|ie|za|de|fr|es|nl|ch|se|dk|fi|pl|cz|pt|eu|ru|tr|cn|jp|kr|tw|hk|sg|br|mx|ar|tv|ai"
_EXTENSIONS = "txt|pdf|docx?|xlsx?|pptx?|csv|rtf|odt|jpe?g|png|gif|svg|mp[34]|wav|mov|zip|exe|html?|css|js|py"
_LABELS = r"(?:[a-z0-9_-]{1,63}\.){1,8}"
_ADDRESS = re.compile(
    rf"""(?<![\w.@-]) (?=[a-z0-9])
    (?: [\w.+-]{{1,64}}@{_LABELS}[a-z]{{2,}}
      | (?: (?:https?://|www\.){_LABELS}[a-z]{{2,}}
          | {_LABELS} (?-i:(?:{_GENERIC})(?:\.[a-z]{{2}})?|{_COUNTRIES}|{_EXTENSIONS}|COM|ORG|PDF|JPG|TXT) )
        (?:/[\w.-]*\w)* )
    (?![\w@'’])""",
    re.X | re.I,
)
_DOT_IN_WORD = re.compile(r"\.\w\w")
_SIGNS = {
    ".": ["dot"], "@": ["at"], "_": ["underscore"], "-": ["dash", "", "hyphen"], "/": ["slash"],
    ":": ["colon"], "+": ["plus"],
}  # fmt: skip
_SPOKEN = {
    "edu": ["E D U", "edu"], "org": ["org", "O R G"], "co": ["co", "C O"], "txt": ["T X T", "text"],
    "jpg": ["jpeg", "J P G"], "docx": ["doc X"], "exe": ["E X E"], "py": ["pie", "P Y"], "odt": ["O D T"],
}  # fmt: skip


def join_addresses(text: str, tokens: Sequence[TextToken]) -> Sequence[TextToken]:
    """`tokens` with the parts of each address joined."""
    if not _DOT_IN_WORD.search(text):
        return tokens
    joined = list(tokens)
    for address in _ADDRESS.finditer(text):
        inside = [
            place for place, token in enumerate(joined) if address.start() <= token.offset < address.end()
        ]
        if len(inside) > 1:
            first, last = joined[inside[0]], joined[inside[-1]]
            whole = text[first.offset : last.offset + len(last.text)]
            joined[inside[0] : inside[-1] + 1] = [TextToken(whole, first.offset, plain_form(whole), last.gap)]
    return joined


def read_address(word: str, read_word: Callable[[str], list[str]]) -> list[str]:
    """The readings of an address, or none if `word` is not one. `read_word` reads a run of letters."""
    if "." not in word or not _ADDRESS.fullmatch(word):
        return []
    pieces = re.findall(r"[^\W\d_]+|\d+|.", word)
    parts = []
    for before, piece in zip(["", *pieces], pieces, strict=False):
        if piece.isdecimal():
            parts.append(bare_number(piece, False, label=True)[:2])
        elif not piece.isalpha():
            parts.append(_SIGNS.get(piece, [""]))
        elif before == "." and piece.lower() in _SPOKEN:
            parts.append(_SPOKEN[piece.lower()])
        elif piece.isascii() and (len(piece) == 1 or (before == "." and len(piece) == 2)):
            parts.append([" ".join(piece.upper()), *read_word(piece)[: piece is not pieces[-1]]])
        else:
            parts.append(read_word(piece))
    return combine(*parts)
