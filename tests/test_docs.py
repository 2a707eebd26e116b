"""The manual's examples, run in order in a folder that holds the starter case."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

import cyclonelab
import doe
import physics
from cyclonelab.case.tables import Tables
from cyclonelab.jobs.catalogue import markdown_table

ROOT = Path(__file__).parent.parent
PAGES = {
    path.name: path.read_text("utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
BLOCK = re.compile(r"^```(sh|toml|python|csv) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [name for name, text in PAGES.items() if BLOCK.search(text)])
def test_examples_run(cli, page, monkeypatch):
    shutil.copytree(ROOT / "studies", "studies")
    starter, names = cyclonelab.load_case(cyclonelab.init()), {}
    # The real models are loaded by now; an example's must not join them.
    monkeypatch.setattr(physics.registry, "_REGISTRY", {"efficiency": {}, "pressure_drop": {}})
    for language, file, text in BLOCK.findall(PAGES[page]):
        if language == "toml" and not file:  # its tables replace the starter's keys
            case = starter.replace(**tomllib.loads(text))
            assert cyclonelab.rate(case).summary()
            Path("case.toml").unlink()
            case.write("case.toml")
        elif file:
            Path(file).write_text(text, "utf-8")
        elif language == "python":
            exec(text, names)
        for line in text.splitlines() if language == "sh" else ():
            program, *arguments = shlex.split(line, comments=True)
            outcome = cli(*arguments)
            assert (program, outcome.status) == ("cyclonelab", 0), outcome.err


def test_the_models_page_holds_the_registry():
    assert markdown_table() in PAGES["models.md"]


def test_every_command_and_public_name_is_in_the_manual(cli):
    commands = re.findall(r"^  ([a-z]+) ", cli("--help").out, re.MULTILINE)
    assert "optimize" in commands
    for name in [*commands, *cyclonelab.__all__, *doe.__all__, *physics.__all__]:
        assert re.search(rf"`(\w+\.)?{name}\b", PAGES["commands.md"]), name
    for table in Tables.model_fields:
        assert re.search(rf"`\[+{table}", PAGES["case.md"])


def test_links_lead_somewhere():
    for name, text in PAGES.items():
        for target in re.findall(r"\]\(([^)#]+)", text):
            assert (ROOT / ("" if name == "README.md" else "docs") / target).exists(), (
                name,
                target,
            )
