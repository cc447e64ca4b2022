"""Every link and picture in the README and the manual leads somewhere."""

import re

from support import ROOT


def anchors(page):
    headings = re.findall(r"^#+ (.*)", re.sub(r"```.*?```", "", page.read_text(), flags=re.S), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def broken(page):
    found = []
    for target in re.findall(r'(?:\]\(|src=")(?!https://)([^)"\s]+)', page.read_text()):
        name, _, anchor = target.partition("#")
        path = page.parent / name if name else page
        if not path.exists() or anchor and anchor not in anchors(path):
            found.append(target)
    return found


def test_no_link_is_broken():
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    assert {page.name: broken(page) for page in pages if broken(page)} == {}


def test_a_missing_page_heading_or_picture_is_seen(tmp_path):
    page = tmp_path / "a.md"
    page.write_text("# A `b`\n[1](#a-b) [2](a.md#c) [3](b.md) ![4](c.webp) [5](https://example.org)")
    assert broken(page) == ["a.md#c", "b.md", "c.webp"]
