"""The manual as a site: `make docs` builds it from the README, these pages and the notebooks."""

import html
import inspect
import re
import shutil
from importlib import import_module
from importlib.metadata import version as version_of
from pathlib import Path

import ziamath
from docutils import nodes

PACKAGES = ("cyclonelab", "physics", "doe", "optimize")

project = "cyclonelab"
release = version_of(project)

root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "docs/api/*.rst", "notebooks/*.ipynb"]
extensions = ["myst_nb", "numpydoc", "sphinx.ext.autodoc", "sphinx.ext.autosummary"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # they hold their outputs, and the tests run them
smartquotes = False  # it would turn --out into a dash

default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types, with their units
autosummary_generate = False
autosummary_filename_map = {}
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"{project} {release}"
html_static_path = ["site"]
html_css_files = ["site.css"]
html_show_copyright = False
html_show_search_summary = False  # a browser may not fetch the pages from a folder
html_math_renderer = "svg"


def write_reference_pages(app, config):
    """Write a page for each public name. Git ignores the folder."""
    folder = Path(app.confdir, "api")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for package in map(import_module, PACKAGES):
        for name in package.__all__:
            item, page = getattr(package, name), f"{package.__name__}.{name}"
            text = f"{page}\n{'=' * len(page)}\n\n"
            if inspect.isclass(item):
                # numpydoc would show a property's one line instead of its entry under Attributes.
                for _, member in inspect.getmembers(item, lambda each: isinstance(each, property)):
                    member.__doc__ = None
                # A class that users only receive shows no constructor.
                signature = "" if "Parameters\n" in item.__doc__ else "()"
                text += f".. autoclass:: {page}{signature}\n   :members:\n   :inherited-members:\n"
                # Fit and fit would be one file on Windows.
                config.autosummary_filename_map[page] = f"{page}-class"
                page += "-class"
            elif callable(item):
                text += f".. autofunction:: {page}\n"
            else:
                continue  # api.md describes the constants itself
            Path(folder, f"{page}.rst").write_text(text, "utf-8")


def skip_member(app, kind, name, member, skip, options):
    """Show the methods that are written up for users; a class lists its attributes itself."""
    ours = inspect.isroutine(member) and str(getattr(member, "__module__", "")).startswith(PACKAGES)
    return skip or not (ours and "\n---" in (inspect.getdoc(member) or ""))


def with_summaries(text):
    """Turn each paragraph of bare names into a table of links and first lines."""

    def table(names):
        package = re.findall(r"(?m)^## (\w+)", text[: names.start()])[-1]
        rows = "".join(f"   ~{package}.{name}\n" for name in re.findall(r"\w+", names[0]))
        return (
            f"```{{eval-rst}}\n.. autosummary::\n   :toctree: api\n   :nosignatures:\n\n{rows}```"
        )

    return re.sub(r"(?<=\n\n)`\w+`(,\s`\w+`)*(?=\n\n|\n\Z)", table, text)


def for_the_site(app, name, source):
    """Let the Markdown stay plain: the menu follows the README, and a file's tag is its caption."""
    source[0] = re.sub(r"(?m)^```csv\b", "```text", source[0])
    source[0] = re.sub(r"(?m)^```(\w+) (\S+)$", r"```{code-block} \1\n:caption: \2\n", source[0])
    if name == "docs/api":
        source[0] = with_summaries(source[0])
    if name == root_doc:
        manual = source[0].partition("\n## Manual\n")[2]
        for caption, text in re.findall(r"(?ms)^### (.*?)$(.*?)(?=^#|\Z)", manual):
            pages = re.findall(r"\]\(([^)#]+)\.(?:md|ipynb)\)", text)
            listed = "\n".join(pages)
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{listed}\n```\n"


def typeset(writer, node):
    """Draw an equation as the site is built, so that reading it needs no network."""
    inline = isinstance(node, nodes.math)
    equation = ziamath.Latex(node.astext(), size=17, inline=inline, color="currentColor")
    tag, lowered = ("span", equation.getyofst() - 1) if inline else ("div", 0)
    writer.body.append(
        f'<{tag} class="equation" role="img" aria-label="{html.escape(node.astext())}" '
        f'style="bottom: {lowered:.1f}px">{equation.svg()}</{tag}>'
    )
    raise nodes.SkipNode


def add_index(app, error):
    if not error:
        Path(app.outdir, "index.html").write_bytes(Path(app.outdir, "README.html").read_bytes())


def setup(app):
    ziamath.config.svg2 = False  # or the equations of a page would share their symbols' names
    app.add_html_math_renderer("svg", (typeset, None), (typeset, None))
    app.connect("config-inited", write_reference_pages)
    app.connect("autodoc-skip-member", skip_member)
    app.connect("source-read", for_the_site)
    app.connect("build-finished", add_index)
