"""The manual's snippets run, and its links lead somewhere."""

import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from a3cnp.config.settings import load, parse
from a3cnp.running.runs import prepare
from tests.support import invoke

ROOT = Path(__file__).parent.parent
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
# CI installs the plugin package, and runs its example.
EXAMPLES = sorted({*ROOT.glob("examples/**/*.toml")} - {*ROOT.glob("examples/plugin-package/*")})


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language, holding=""):
    chosen = [page for page in PAGES if any(holding in it for it in blocks(page, language))]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.name)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture
def clone(tmp_path, monkeypatch):
    shutil.copytree(
        ROOT / "examples", tmp_path / "examples", ignore=shutil.ignore_patterns("*.out")
    )
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in ROOT.glob("docs/*.md") if f"docs/{page.name}" not in readme] == []


@pages_with("python")
def test_python_snippets_run(page, clone):
    Path("snippets.py").write_text("\n".join(blocks(page, "python")), "utf-8")
    done = subprocess.run([sys.executable, "snippets.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pages_with("sh", holding="a3cnp ")
def test_commands_run(page, clone):
    """Commands that wait for people are written as `console`. Sweeps have tests of their own."""
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    for line in lines:
        words = shlex.split(line.rpartition("&& .venv/bin/")[2], comments=True)
        if words[:1] == ["a3cnp"] and words[1] != "sweep":
            done = invoke(*words[1:])
            assert done.exit_code == 0, (line, done.stderr)


@pages_with("toml")
def test_configurations_are_valid(page, caplog):
    for table in map(tomllib.loads, blocks(page, "toml")):
        if "project" not in table:
            parse(table)
    assert not caplog.text


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_examples_find_their_files(path):
    setup, _ = prepare(load(path))
    assert len(setup.items) > 1
