"""The origins that an admin has named, which alone may be contacted."""

import re
from collections.abc import Collection, Iterable

from app.core.errors import Invalid

# Stricter than any URL parser, so that all of them find the same host, and the result is safe in a header.
_URL = re.compile(
    r"(https?)://([a-z0-9](?:[a-z0-9.-]{0,251}[a-z0-9])?|\[[0-9a-f:]+\])(?::([0-9]{1,5}))?(?:[/?#][!-~]*)?",
    re.IGNORECASE | re.ASCII,
)
_LOOPBACK = re.compile(r"localhost|127(\.[0-9]{1,3}){3}|\[::1\]")
_DEFAULT_PORTS = {"http": 80, "https": 443}


def origin_of(url: str) -> str:
    """A URL's scheme, host and port. Plain HTTP is accepted for loopback only."""
    found = _URL.fullmatch(url)
    if found is None or int(found[3] or 0) > 65_535:
        raise Invalid(f"“{url[:80]}” is not an address like https://school.example.")
    scheme, host = found[1].lower(), found[2].lower()
    if scheme == "http" and not _LOOPBACK.fullmatch(host):
        raise Invalid(f"The address of {host} must start with https://.")
    port = int(found[3] or _DEFAULT_PORTS[scheme])
    return f"{scheme}://{host}" + ("" if port == _DEFAULT_PORTS[scheme] else f":{port}")


def split_list(typed: str) -> list[str]:
    """The distinct entries of a list that is typed with spaces, commas or semicolons."""
    return list(dict.fromkeys(re.findall(r"[^\s,;]+", typed)))


def parse_origins(typed: str) -> list[str]:
    """The origins of a typed list of addresses or host names."""
    urls = (entry if "://" in entry else f"https://{entry}" for entry in split_list(typed))
    return list(dict.fromkeys(map(origin_of, urls)))


def unnamed(origins: Collection[str], urls: Iterable[str]) -> list[str]:
    return sorted({origin_of(url) for url in urls} - set(origins))


def require_named(origins: Collection[str], *urls: str) -> None:
    if missing := unnamed(origins, urls):
        raise Invalid(
            f"Sayable uses only addresses that an admin has named, and this needs {', '.join(missing)}. "
            "An admin who trusts that can add it under Addresses."
        )
