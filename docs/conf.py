"""The manual as a site: `make docs`. The pages stay plain Markdown, for a repository browser."""

import contextlib
import io
import re
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective
from sphinx.writers.html5 import HTML5Translator

import fraccore
from fraccore.cli import main

project = "fraccore"
author = copyright = "The fraccore developers"
release = fraccore.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc", "sphinx_copybutton"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
myst_fence_as_directive = ["math"]
smartquotes = False  # y'' is a second derivative

default_role = "py:obj"
add_module_names = False
toc_object_entries_show_parents = "hide"
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give types and shapes in words
numpydoc_show_class_members = False  # autodoc lists them

html_theme = "furo"
html_title = f"fraccore {release}"
html_static_path = ["site.css"]
html_css_files = ["site.css"]
html_copy_source = False
html_math_renderer = "mathml"
copybutton_exclude = ".linenos, .gp, .go"

ROOT = Path(__file__).parents[1]
LANGUAGES = {".py": "python", ".toml": "toml", ".slurm": "bash", ".csv": "text"}
LONE_LINK = re.compile(r"(?<![^\n])\[[^]\n]+\]\(\.\./([^)\n]+)\)(?=\n\n|\n\Z)")
API_LINK = re.compile(r"(\[`(?:fc\.)?([\w.]+)`\])\((?:api/)?[\w-]+\.md\)")


def included(link: re.Match[str]) -> str:
    """The file that a link names: a page as it stands, and a script as a block of code."""
    path = ROOT / link[1]
    if path.suffix != ".md":
        options = f":language: {LANGUAGES[path.suffix]}\n:caption: {link[1]}"
        return f"```{{literalinclude}} ../{link[1]}\n{options}\n```"
    from_docs = re.sub(r"\]\((?!https?:|#)", "](../", path.read_text(encoding="utf-8"))
    return from_docs.replace("](../docs/", "](")


def adapt_links(app: Sphinx, page: str, source: list[str]) -> None:
    """A link out of docs/ that stands alone shows its file. One to the reference finds its name."""
    text = LONE_LINK.sub(included, source[0]).replace("](../CONTRIBUTING.md", "](contributing.md")
    source[0] = API_LINK.sub(r"\1(#fraccore.\2)", text)


def write_mathml(writer: HTML5Translator, node: nodes.math | nodes.math_block) -> None:
    """Browsers draw MathML themselves, so the site loads nothing from elsewhere."""
    inline = isinstance(node, nodes.math)
    formula = convert(node.astext(), display="inline" if inline else "block")
    formula = formula.replace("<mi>&#x00393;", '<mi mathvariant="normal">&#x00393;')  # upright Γ
    writer.body.append(formula if inline else f'<div class="formula">{formula}</div>')
    raise nodes.SkipNode


class CommandHelp(SphinxDirective):
    """What `fraccore COMMAND --help` prints."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
            main([self.arguments[0], "--help"])
        if not text.getvalue():
            raise self.error(f"fraccore has no command {self.arguments[0]!r}")
        return [nodes.literal_block(text=text.getvalue(), language="text")]


def setup(app: Sphinx) -> None:
    app.connect("source-read", adapt_links)
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
    app.add_directive("command-help", CommandHelp)
