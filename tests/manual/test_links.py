"""Every link of the manual, and every mention of one of its pages, leads somewhere."""

import re
from collections import Counter

import pytest

from ovdp.locations import project_folder

ROOT = project_folder()
PAGES = [ROOT / "README.md", ROOT / "assets" / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text_of(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    """As GitHub makes them: a heading that recurs gets a number."""
    headings = re.findall(r"^#+ (.+)$", text_of(page), re.MULTILINE)
    counts = Counter(re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings)
    return {f"{name}-{n}" if n else name for name, count in counts.items() for n in range(count)}


def links(page):
    for target in re.findall(r"\]\((?!https?:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", text_of(page))):
        file, _, anchor = target.partition("#")
        yield (page.parent / file).resolve() if file else page, anchor


def leads_somewhere(path, anchor):
    return path.exists() and (not anchor or anchor in anchors(path))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_resolve(page):
    assert [link for link in links(page) if not leads_somewhere(*link)] == []


def test_the_readme_leads_to_every_page():
    assert set(PAGES[1:]) <= {path for path, _ in links(PAGES[0])}


def test_the_source_names_only_pages_that_exist():
    folders = ("ovdp", "pages", "benchmarks", "tools", "assets", ".ci")
    sources = [ROOT / "app.py", *(path for folder in folders for path in (ROOT / folder).rglob("*.py"))]
    mentions = [
        (source.name, file, anchor)
        for source in sources
        for file, anchor in re.findall(r"\b(docs/[\w/-]+\.md)#?([\w-]*)", source.read_text(encoding="utf-8"))
    ]
    assert mentions
    assert [each for each in mentions if not leads_somewhere(ROOT / each[1], each[2])] == []
