"""Every example in the manual runs, in a scratch folder, and every link leads somewhere."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w+)\n(.*?)```", re.DOTALL)


def steps(page):
    """Files to write, Python to run and femnotch commands, as (kind, name, text)."""
    for name, language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if name:
            yield "file", name, text
        elif language == "python":
            yield "python", "", text
        elif language == "bash":
            lines = text.replace("\\\n", " ").splitlines()
            yield from (("command", "", line) for line in lines if line.startswith("femnotch "))


@pytest.mark.parametrize("page", [p for p in PAGES if list(steps(p))], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "geometries", tmp_path / "geometries")
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, name, text in steps(page):
        if kind == "command":
            command = [sys.executable, "-m", *shlex.split(text, comments=True)]
            done = subprocess.run(command, capture_output=True, text=True, errors="replace")
            assert done.returncode == 0, (text, done.stderr)
            continue
        Path(name or "example.py").write_text(text, encoding="utf-8")
        if kind == "python":
            names = runpy.run_path("example.py", names)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
