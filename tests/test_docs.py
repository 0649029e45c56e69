"""Every Python example in the manual and the docstrings runs."""

import doctest
import re
import runpy
import shlex
from pathlib import Path

import pytest
from matplotlib import pyplot

import fraccore as fc
from fraccore.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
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


def test_the_commands_run(tmp_path, monkeypatch):
    """Except `control` and `reproduce`, which are slow and have tests of their own."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    text = (ROOT / "docs/command-line.md").read_text().replace("\\\n", "")
    commands = re.findall(r"^fraccore (?!control|reproduce)(.*)", text, re.MULTILINE)
    assert commands
    for command in commands:
        assert main(shlex.split(command, comments=True)) == 0, command
    pyplot.close("all")


def test_the_reference_has_every_public_name():
    text = "".join(page.read_text() for page in (ROOT / "docs/api").glob("*.md"))
    public = {*fc.__all__, *fc.models.__all__, *fc.analysis.__all__} - {"models"}
    assert set(re.findall(r"^\.\. auto\w+:: (\w+)", text, re.MULTILINE)) == public


def test_every_script_is_shown():
    text = (ROOT / "docs/gallery.md").read_text() + (ROOT / "docs/clusters.md").read_text()
    scripts = [path.name for path in (ROOT / "examples").glob("*.py")]
    assert [name for name in scripts if f"(../examples/{name})" not in text] == []


@pytest.mark.parametrize(
    "item", [fc.solve, fc.Model, fc.Table, fc.Event, fc.fit, fc.is_stable, fc.series]
)
def test_docstrings(item):
    (examples, *_) = doctest.DocTestFinder().find(item)
    assert examples.examples and not doctest.DocTestRunner().run(examples).failed


@pytest.mark.parametrize("name", ["vaccination_by_age", "outbreak_on_a_map", "analysis_of_a_paper"])
def test_the_examples_with_pictures_draw_them(name, tmp_path):
    runpy.run_path(ROOT / "examples" / f"{name}.py")["draw"](tmp_path / "picture.png")
    pyplot.close("all")
    assert pyplot.imread(tmp_path / "picture.png").std() > 0.05
