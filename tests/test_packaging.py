import json
import re
import shutil
import site
import sys
import tomllib
import venv
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from support import ROOT, call, results, rows

from navrisk import __version__

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


def succeed(*words, **options):
    done = call(*words, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_outside_the_checkout(source, tmp_path):
    """The new environment borrows the dependencies from this one, but not its navrisk."""
    copy, work = tmp_path / "source", tmp_path / "mój folder"
    for name in ("navrisk", "notebooks", "data"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "hatch_build.py", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    git = ["git", "-C", copy, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "A copy"]):
        succeed(*git, *step)
    builder = venv.EnvBuilder()
    builder.create(tmp_path / "env")
    python = Path(builder.ensure_directories(tmp_path / "env").env_exe)
    packages = Path(succeed(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))"))
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    wanted = f"git+{copy.as_uri()}"
    if source == "wheel":
        succeed(*PIP, "wheel", *OFFLINE, "-w", tmp_path, copy)
        wanted = next(tmp_path.glob("*.whl"))
    succeed(python, *PIP[1:], "install", *OFFLINE, "--ignore-installed", wanted)
    work.mkdir()
    command = python.with_name("navrisk")
    succeed(command, "reproduce", *["retrofit_safety"] * (source == "git"), cwd=work)
    assert len({row["paper"] for row in rows(work / "results" / "ledger.csv")}) == (
        5 if source == "wheel" else 1
    )
    recorded = json.loads((work / "results" / "retrofit_safety" / "provenance.json").read_bytes())
    assert recorded["navrisk"]["commit"] == succeed(*git, "rev-parse", "HEAD")
    succeed(command, "init", "copy", cwd=work)
    sheet = "component,failure_mode,severity,probability,detection\na,b,2,3,4\n"
    (work / "copy" / "data" / "examples" / "worksheet.csv").write_text(sheet)
    succeed(command, "run", "copy/notebooks/studies/rank_failure_modes.ipynb", "--out", "mine", cwd=work)
    assert results(work / "mine")["top_rpn"] == 24


def test_environment_yml_lists_the_dependencies():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_bytes())["dependencies"]
    listed = {name.replace("_", "-").removeprefix("python-") for name in conda} | set(pip["pip"])
    assert listed == {*PROJECT["dependencies"], f"python{PROJECT['requires-python']}", "pip", "-e ."}


def test_the_lock_meets_every_requirement_and_names_no_registry():
    lock = (ROOT / "requirements.lock").read_text()
    pins = re.findall(r"^([\w.-]+)==(\S+)", lock, re.MULTILINE)
    for group in (PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()):
        for wanted in map(Requirement, group):
            assert any(name == wanted.name and version in wanted.specifier for name, version in pins), wanted
    assert "://" not in lock


def test_the_citation_file_names_this_version_and_five_papers():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_bytes())
    assert (citation["version"], citation["authors"]) == (__version__, PROJECT["authors"])
    assert [{"type", "title", "authors"} <= set(paper) for paper in citation["references"]] == [True] * 5
