"""The manual against the source: its lists are whole, and what it names exists."""

import pkgutil
import re
from pathlib import Path

import nbformat

import cyclonelab
import doe
import optimize
import physics
from cyclonelab.case.schema import Tables
from cyclonelab.jobs.catalogue import markdown_table

ROOT = Path(__file__).parent.parent
PAGES = {
    path.name: path.read_text("utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
SCRIPTS = {path.name: path.read_text("utf-8") for path in ROOT.glob("studies/*.py")} | {
    path.name: "\n".join(cell.source for cell in nbformat.read(path, as_version=4).cells)
    for path in ROOT.glob("notebooks/*.ipynb")
}
PACKAGES = ("caution", "cyclonelab", "doe", "optimize", "physics")
FOLDERS = (*PACKAGES, "benchmarks", "docs", "notebooks", "studies", "tests")


def test_the_models_page_holds_the_registry():
    assert markdown_table() in PAGES["models.md"]


def test_every_command_and_public_name_is_in_the_manual(cli):
    commands = re.findall(r"^  ([a-z]+) ", cli("--help").out, re.MULTILINE)
    assert "optimize" in commands
    assert [name for name in commands if f"| `{name}` |" not in PAGES["commands.md"]] == []
    for package in (cyclonelab, doe, optimize, physics):
        part = PAGES["api.md"].split(f"\n## {package.__name__}\n")[1].split("\n## ")[0]
        assert [name for name in package.__all__ if f"`{name}`" not in part] == []
    for table in Tables.model_fields:
        assert re.search(rf"`\[+{table}", PAGES["case.md"])


def test_links_lead_to_a_file_and_a_heading():
    for name, text in PAGES.items():
        page = ROOT / name if name == "README.md" else ROOT / "docs" / name
        for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
            target = page.parent / file if file else page
            assert target.exists(), (name, file)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", words).replace(" ", "-") for words in headings]
                assert anchor in anchors, (name, file, anchor)


def test_every_source_path_that_is_named_exists():
    # A path may leave out its leading folders, as `io/columns.py` does.
    source = [path for folder in FOLDERS for path in [ROOT / folder, *(ROOT / folder).rglob("*")]]
    tops = {*FOLDERS, *(path.name for path in (ROOT / "cyclonelab").iterdir() if path.is_dir())}
    named = {
        (name, path.rstrip("./"))
        for name, text in (PAGES | SCRIPTS).items()
        for path in re.findall(r"(?<![\w/.-])(?:\.\./)?(\w+/[\w/.-]*|\w+\.pyi?\b)", text)
        if path.partition("/")[0] in tops or path.endswith((".py", ".pyi"))
    }
    readers_own = {"model.py", "doe.py", "optimize.py", "physics.py", "studies/NAME.py"}
    assert ("filters.md", "physics/weights") in named
    missing = [
        (name, path)
        for name, path in named
        if path not in readers_own and not any(file.match(path) for file in source)
    ]
    assert missing == []


def test_every_module_and_function_that_is_named_can_be_imported():
    dotted = rf"(?:`|from |import )((?:{'|'.join(PACKAGES)}|jobs|present)(?:\.\w+)+)"
    named = {name for text in PAGES.values() for name in re.findall(dotted, text)}
    assert "physics.rate_designs" in named
    for name in named - {"doe.py", "optimize.py", "physics.py"}:
        pkgutil.resolve_name(name if name.startswith(PACKAGES) else f"cyclonelab.{name}")
