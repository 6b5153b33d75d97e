"""Updating a PO file from the source messages."""

from pathlib import Path

from babel import Locale
from babel.messages import Catalog, pofile

from app.core.translation.catalogue import PREFORMATTED_COMMENT
from app.translation import sources


def update(path: Path, locale: Locale, *, staff: bool) -> list[str]:
    """Rewrite a PO file, keeping the translations still in use. Returns the untranslated msgids.

    Without `staff`, a message that no learner meets is written only if it is already translated.
    """
    old = Catalog(locale)
    if path.exists():
        with path.open("rb") as file:
            old = pofile.read_po(file, locale, abort_invalid=True)
    new = Catalog(
        locale,
        project="Sayable",
        last_translator=old.last_translator,
        header_comment=old.header_comment if path.exists() else f"# Sayable in {locale.english_name}.",
        creation_date=old.creation_date,
        revision_date=old.revision_date,
        fuzzy=False,
    )
    # A translator may have corrected the plural rule.
    new.mime_headers = [header for header in old.mime_headers if header[0] == "Plural-Forms"]
    wanted = sources.messages(staff=staff)
    for message, files in sources.messages(staff=True).items():
        earlier = old.get(message.id)
        is_translated = earlier is not None and any(earlier.string or ())
        if message in wanted or is_translated:
            new.add(
                (message.id, message.plural) if message.plural else message.id,
                earlier.string if earlier else None,
                locations=[(name, 0) for name in files],
                flags=earlier.flags if earlier else (),
                auto_comments=[PREFORMATTED_COMMENT] if message.is_preformatted else [],
                user_comments=earlier.user_comments if earlier else (),
            )
    with path.open("wb") as file:
        pofile.write_po(file, new, width=0, include_lineno=False)
    return [
        str(each.id) for each in new if each.id and (each.fuzzy or not each.string or not all(each.string))
    ]
