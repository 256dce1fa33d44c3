"""No solution or hidden test reaches the site: its pages, sources, downloads or search index."""

import json

import numpy as np
import pytest
from sphinx.search.en import SearchEnglish

from coursework import MASTERS
from tests.coursework.authoring.leaks import find_leaks, split_master
from tests.site.built_site import SITE

pytestmark = pytest.mark.site

NAMES = sorted(master.stem for master in MASTERS.glob("*.md"))


@pytest.mark.parametrize("name", NAMES)
def test_the_handout_is_there_to_read_and_download(name):
    page = (SITE / "book" / "handouts" / f"{name}.html").read_text(encoding="utf-8")
    (download,) = SITE.glob(f"_downloads/*/{name}.ipynb")
    assert download.relative_to(SITE).as_posix() in page


def test_no_file_holds_a_solution_or_a_hidden_test():
    assert list(SITE.glob("_sources/book/handouts/*")), "run `make book` first"
    # The instructor's guide names the markers in order to explain them.
    assert find_leaks(SITE, exempt_from_markers=["book/instructors."]) == []


def stems(texts):
    english = SearchEnglish({})
    return {english.stem(word).lower() for word in english.split(" ".join(texts))}


@pytest.mark.parametrize("name", NAMES)
def test_the_search_index_holds_no_private_word(name):
    """The index keeps word stems and not lines, so it needs a search of its own."""
    script = (SITE / "searchindex.js").read_text(encoding="utf-8")
    index = json.loads(script.removeprefix("Search.setIndex(").rstrip(");\n"))
    assert [page for page in index["docnames"] if page.endswith(name)] == [f"book/handouts/{name}"]
    page = index["docnames"].index(f"book/handouts/{name}")
    indexed = {term for term, pages in index["terms"].items() if page in np.atleast_1d(pages)}
    private, public = split_master((MASTERS / f"{name}.md").read_text(encoding="utf-8"))
    # Long words only: the build adds a few short ones, in the headings and the download box.
    only_private = {stem for stem in stems(private) - stems(public) if len(stem) > 8}
    assert len(indexed) > 100 and len(only_private) > 10
    assert indexed & only_private == set()
