"""The manual's Python and console blocks run, and it names every key, column and public name."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from conftest import ROOT
from pydantic import BaseModel

import sim
from sim.model.settings.fields import Section

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, *languages):
    """With the rest of each one's first line, which may name a file for it to be saved as."""
    found = re.findall(
        r"^```(\w+)([^\n]*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S
    )
    return [block for block in found if block[0] in languages]


def follow(page, tmp_path, monkeypatch):
    """As a reader would. In the output that a page shows, a line of three dots skips some."""
    shutil.copytree(ROOT / "scenarios", tmp_path / "scenarios")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    names = {}
    for language, info, text in blocks(page, "python", "console", "toml", "csv"):
        if info:
            Path(info.removeprefix(" file=")).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
        for command, shown in re.findall(r"^\$ (.*)\n([^$]*)", text.replace("\\\n", ""), re.M):
            done = subprocess.run(command, shell=True, capture_output=True, text=True)
            assert done.returncode == 0, f"{command}\n{done.stderr}"
            for part in re.split(r"^\.\.\.$", shown, flags=re.M):
                assert " ".join(part.split()) in " ".join(done.stdout.split())


CITY, QUICK = ROOT / "docs" / "tutorial-city.md", ("README.md", "tutorial.md")


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=[pytest.mark.slow] * (page.name not in QUICK), id=page.name)
        for page in PAGES
        if blocks(page, "python", "console") and page != CITY
    ],
)
def test_the_examples_of_a_page_run_in_order(page, tmp_path, monkeypatch):
    follow(page, tmp_path, monkeypatch)


def test_the_tutorial_on_a_real_city(real_data, tmp_path, monkeypatch):
    (tmp_path / "data").symlink_to(real_data)
    follow(CITY, tmp_path, monkeypatch)


def test_the_scenario_at_the_head_of_the_reference_runs():
    *_, text = blocks(ROOT / "docs" / "scenario.md", "toml")[0]
    assert sim.simulate(sim.build(**tomllib.loads(text))).summary["trains"] == 2 * 29


def sections(kind: type[BaseModel]):
    for child in kind.__subclasses__():
        yield child
        yield from sections(child)


def defined_in(text):
    """The names that have a heading, or a row of a table that says something besides."""
    rows = (row.strip("| ").split(" | ") for row in re.findall(r"^\|.*", text, re.M))
    cells = [cell for row in rows if len(row) > 1 for cell in row[: 1 + (len(row) > 2)]]
    headings = re.findall(r"^#+ (.*)", text, re.M)
    return set(re.findall(r"\w+", " ".join(re.findall(r"`[^`]+`", " ".join(cells)) + headings)))


@pytest.mark.parametrize(
    "section", sorted(set(sections(Section)), key=str), ids=lambda kind: kind.__name__
)
def test_one_page_defines_all_the_keys_of_a_section(section):
    inherited = {key for base in section.__bases__ for key in base.model_fields}
    keys = {
        field.alias or key for key, field in section.model_fields.items() if key not in inherited
    }
    missing = [keys - defined_in(page.read_text(encoding="utf-8")) for page in PAGES]
    assert min(missing, key=len) == set()


def test_every_column_figure_and_public_name_is_defined_in_its_own_place():
    result = sim.simulate(sim.load(ROOT / "tests" / "cases" / "forward"))
    outputs = (ROOT / "docs" / "outputs.md").read_text(encoding="utf-8")
    parts = {part.split(".")[0]: part for part in outputs.split("\n## ")}
    for name in ("passengers", "legs", "trains", "platforms", "summary"):
        assert set(getattr(result, name)) - defined_in(parts[name]) == set()
    interface = (ROOT / "docs" / "interface.md").read_text(encoding="utf-8")
    assert set(sim.__all__) - defined_in(interface) == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
