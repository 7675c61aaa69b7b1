import json
import re
import shutil
import site
import sys
import tomllib
import venv
from importlib import metadata
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from support import ROOT, call, contents, imported, results

from navrisk import __version__
from navrisk.workbook._runs import _provenance

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


def succeed(*words, **options):
    done = call(*words, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_outside_the_checkout(source, tmp_path, reproduced):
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
    succeed(command, "reproduce", "retrofit_safety", cwd=work)
    there, here = (contents(folder / "retrofit_safety") for folder in (work / "results", reproduced))
    assert there.keys() == here.keys()
    assert [
        name for name in here if name.endswith((".csv", "results.json")) and there[name] != here[name]
    ] == []
    recorded = json.loads((work / "results" / "retrofit_safety" / "provenance.json").read_bytes())
    assert recorded["navrisk"]["commit"] == succeed(*git, "rev-parse", "HEAD")
    succeed(command, "init", "copy", cwd=work)
    for name in ("notebooks", "data"):
        tracked = succeed(*git, "ls-files", name).splitlines()
        assert [file for file in tracked if not (work / "copy" / file).is_file()] == []
    if source == "git":
        return
    sheet = "component,failure_mode,severity,probability,detection\na,b,2,3,4\n"
    (work / "copy" / "data" / "examples" / "worksheet.csv").write_text(sheet)
    succeed(command, "run", "copy/notebooks/studies/rank_failure_modes.ipynb", "--out", "mine", cwd=work)
    assert results(work / "mine")["top_rpn"] == 24


def test_every_import_is_declared():
    sources = [path.read_text(encoding="utf-8") for path in (ROOT / "navrisk").rglob("*.py")]
    for path in ROOT.glob("notebooks/**/*.ipynb"):
        cells = json.loads(path.read_bytes())["cells"]
        sources += ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    modules = {name.partition(".")[0] for source in sources for name in imported(source)}
    modules -= {*sys.stdlib_module_names, "navrisk", "compression"}  # the last is Python 3.14's
    declared = {
        Requirement(each).name for each in PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dask"]
    }
    owners = metadata.packages_distributions()
    assert [
        name for name in modules if not declared & set(map(canonicalize_name, owners.get(name, [name])))
    ] == []


@pytest.mark.parametrize(
    "system, machine, wanted",
    [
        ("darwin", "x86_64", False),
        ("win32", "ARM64", False),
        ("darwin", "arm64", True),
        ("win32", "AMD64", True),
    ],
)
def test_the_fault_tree_engine_is_asked_for_only_where_it_has_a_wheel(system, machine, wanted):
    [engine] = [Requirement(each) for each in PROJECT["dependencies"] if each.startswith("relibmss")]
    assert engine.marker.evaluate({"sys_platform": system, "platform_machine": machine}) == wanted


def test_a_run_needs_no_record_of_an_absent_package(monkeypatch):
    monkeypatch.setattr(_provenance, "_PACKAGES", ("numpy", "not-installed"))
    assert list(_provenance.packages()) == ["numpy"]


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
