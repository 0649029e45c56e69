"""Every Python example in the manual and the docstrings runs."""

import doctest
import re
import runpy
from pathlib import Path

import pytest
from matplotlib import pyplot

import fraccore as fc

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if EXAMPLE.search(page.read_text())], ids=lambda page: page.name
)
def test_examples_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in EXAMPLE.findall(page.read_text()):
        exec(compile(example, page.name, "exec"), names)
    pyplot.close("all")
    assert names["fc"] is fc


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", re.sub(r"`[^`\n]*`", "", page.read_text()))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("item", [fc.solve, fc.Model])
def test_docstrings(item):
    (examples, *_) = doctest.DocTestFinder().find(item)
    assert examples.examples and not doctest.DocTestRunner().run(examples).failed


@pytest.mark.parametrize("name", ["vaccination_by_age", "outbreak_on_a_map", "analysis_of_a_paper"])
def test_the_examples_with_pictures_draw_them(name, tmp_path):
    runpy.run_path(ROOT / "examples" / f"{name}.py")["draw"](tmp_path / "picture.png")
    pyplot.close("all")
    assert pyplot.imread(tmp_path / "picture.png").std() > 0.05
