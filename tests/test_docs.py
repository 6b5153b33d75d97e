"""Every link, anchor and source path that the manual names exists."""

import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("engine/**/*.md"))]
SOURCE_FOLDERS = ("app", "deploy", "engine", "migrations", "sayable", "static", "templates", "tests")

_SOURCE_PATH = re.compile(rf"(?<![\w/.-])(?:\.ci|docs|{'|'.join(SOURCE_FOLDERS)})/[\w./-]*")
_RUN_MODULE = re.compile(r"python -m ([\w.]+)")
_HTML_TARGET = re.compile(r'(?:src|href)="([^"]+)"')
_PAGE_IN_CODE = re.compile(r"(?<![\w/])docs/[\w-]+\.md(?:#[\w-]+)?")


def tokens_of(page):
    blocks = MarkdownIt("commonmark").enable("table").parse(page.read_text(encoding="utf-8"))
    return [token for block in blocks for token in (block, *(block.children or ()))]


def anchors_of(page):
    """The ids that GitHub gives to the page's headings."""
    tokens = tokens_of(page)
    titles = (tokens[index + 1].content for index, token in enumerate(tokens) if token.type == "heading_open")
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def links_of(page):
    for token in tokens_of(page):
        if token.type in {"link_open", "image"}:
            yield token.attrGet("href") or token.attrGet("src")
        elif token.type in {"html_block", "html_inline"}:
            yield from _HTML_TARGET.findall(token.content)


def target_of(link, page):
    path = unquote(urlsplit(link).path)
    return (page.parent / path).resolve() if path else page


def leads_somewhere(link, page):
    parts, target = urlsplit(link), target_of(link, page)
    if parts.scheme:
        return True
    return target.exists() and (not parts.fragment or parts.fragment in anchors_of(target))


def missing_from(page):
    """The page's dead links, and the paths and runnable modules in its code that are not in the project."""
    missing = [link for link in links_of(page) if not leads_somewhere(link, page)]
    code = "\n".join(token.content for token in tokens_of(page) if token.type in {"code_inline", "fence"})
    missing += [path for path in _SOURCE_PATH.findall(code) if not (ROOT / path).exists()]
    for module in _RUN_MODULE.findall(code):
        path = ROOT / module.replace(".", "/")
        if not (path.with_suffix(".py").is_file() or (path / "__main__.py").is_file()):
            missing.append(module)
    return missing


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_all_that_a_page_names_exists(page):
    assert missing_from(page) == []


def test_dead_links_and_paths_are_found_and_live_ones_pass(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# The `real` one, here\n\n"
        "[a](#the-real-one-here) [b](page.md#other) [c](gone.md) [d](https://example.org/gone.md)\n\n"
        '<img src="gone.png">\n\n'
        "| Path |\n|---|\n| `engine/assess.py`, `engine/gone.py` |\n\n"
        "```\npython -m app.gone\n```\n"
    )
    assert missing_from(page) == ["page.md#other", "gone.md", "gone.png", "engine/gone.py", "app.gone"]


def test_the_readme_leads_to_every_page_and_every_picture_is_shown():
    def targets(*pages):
        return {target_of(link, page) for page in pages for link in links_of(page)}

    assert set(ROOT.glob("docs/*.md")) - targets(ROOT / "README.md") == set()
    assert set(ROOT.glob("docs/images/*")) - targets(*PAGES) == set()


def test_the_pages_that_the_code_names_exist():
    files = [ROOT / name for name in ("Dockerfile", "Makefile", "docker-compose.yml", "pyproject.toml")]
    for folder in SOURCE_FOLDERS:
        files += [
            path for path in (ROOT / folder).rglob("*") if path.suffix in {".py", ".html", ".js", ".sh"}
        ]
    links = {link for path in files for link in _PAGE_IN_CODE.findall(path.read_text(encoding="utf-8"))}
    assert links
    assert [link for link in links if not leads_somewhere(link, ROOT / "README.md")] == []
