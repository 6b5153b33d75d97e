"""A link crawler that finds every distinct page for each role."""

import html
import re
from dataclasses import dataclass
from urllib.parse import parse_qs, urljoin, urlsplit

from app.core.resources import TEMPLATES
from app.web.shared.templating import templates

_MAX_PAGES_PER_URL_PATTERN = 3


@dataclass(frozen=True)
class CrawledPage:
    """A crawled page. `posted` holds its HTML if only a form submission reaches it."""

    visitor: object
    address: str
    template: str
    posted: str | None


def page_templates():
    """The templates that are a whole page."""
    sources = {
        path.relative_to(TEMPLATES).as_posix(): path.read_text("utf-8") for path in TEMPLATES.rglob("*.html")
    }
    parents = {name: re.search(r'{% extends "(.*?)"', source) for name, source in sources.items()}
    return {name for name, parent in parents.items() if parent} - {
        each[1] for each in parents.values() if each
    }


class Crawler:
    """Follows links, and keeps a page only if it shows markup that is new for its template."""

    def __init__(self, monkeypatch):
        self.pages, self.broken_links, self._markup, self._loaded = [], [], set(), []
        load = templates.get_template
        monkeypatch.setattr(
            templates, "get_template", lambda name, *more: self._loaded.append(name) or load(name, *more)
        )

    def crawl(self, visitor, *starts):
        waiting, seen, shapes = list(starts), set(starts), []
        for address in waiting:
            page = self.visit(visitor, lambda address=address: visitor.get(address))
            if page.status_code >= 400 and address not in starts:
                self.broken_links.append(address)
            for link in re.findall(r'<a [^>]*?href="([/?][^"#]*)', page.text if self._loaded else ""):
                link = urljoin(page.url.path, html.unescape(link))
                if link not in seen and shapes.count(_url_pattern(link)) < _MAX_PAGES_PER_URL_PATTERN:
                    seen.add(link)
                    shapes.append(_url_pattern(link))
                    waiting.append(link)

    def visit(self, visitor, request):
        self._loaded.clear()
        page = request()
        names = [name for name in self._loaded if name in _PAGE_TEMPLATES]
        main = page.text.partition("<main")[2].partition("</main>")[0] if names else ""
        markup = {(names[-1], *tag) for tag in re.findall(r'<(\w+)(?: [^>]*?class="([^"]*)")?', main)}
        if markup - self._markup:
            self._markup |= markup
            posted = page.text if page.request.method == "POST" else None
            self.pages.append(CrawledPage(visitor, page.url.raw_path.decode(), names[-1], posted))
        return page


def _url_pattern(address):
    """What the addresses of one kind of page, in one language, have in common."""
    parts = urlsplit(address)
    query = parse_qs(parts.query)
    # Only English names its phones in capitals.
    variable = r"(?<=.)/[^/]+" if parts.path.startswith(("/sounds/", "/drills/")) else r"/[\dA-Z][^/]*"
    return re.sub(variable, "/_", parts.path), sorted(query), query.get("language")


_PAGE_TEMPLATES = page_templates()
