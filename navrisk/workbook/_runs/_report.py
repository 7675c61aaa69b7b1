"""report.html and index.html, single files that need no network, and the cover of an archive."""

import csv
import io
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import takewhile
from pathlib import Path
from typing import Any

import jinja2
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from markupsafe import Markup
from mdit_py_plugins.anchors import anchors_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

from navrisk import __version__
from navrisk.workbook._notebook._catalog import Entry, entry
from navrisk.workbook._runs import _edits
from navrisk.workbook._runs._folder import checksum

_UNSHOWN_TAGS = {"skip-execution", "lab-only", "injected-parameters", "added-by-navrisk"}


def _mathml(tex: str, options: Mapping[str, Any]) -> str:
    # A prime is raised already; as a superscript it would be too small to see.
    tex = tex.replace("'", "{′}")
    try:
        if not options["display_mode"]:
            return convert(tex)
        # Formulas that stand side by side may go under each other on a narrow page.
        parts = [tex] if "\\begin" in tex else tex.split("\\qquad")
        return "".join(f'<span class="formula">{convert(part, display="block")}</span>' for part in parts)
    except Exception:  # latex2mathml's errors have no common base, and odd TeX must not fail the run
        return str(Markup("<code>{}</code>").format(tex))


@cache
def _templates() -> jinja2.Environment:
    markdown = (
        MarkdownIt("commonmark", {"html": False}).enable("table").use(dollarmath_plugin, renderer=_mathml)
    )
    markdown.use(
        anchors_plugin, max_level=3, slug_func=lambda title: title.replace(" ", "-")
    )  # as Jupyter does
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    environment = jinja2.Environment(
        loader=loader, autoescape=jinja2.select_autoescape(), trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["markdown"] = lambda text: Markup(markdown.render(text))
    environment.globals["version"] = __version__
    return environment


def _outputs(notebook: Any, role: str) -> list[Any]:
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
    return [output for output in outputs if output.get("metadata", {}).get("navrisk") == role]


def findings(notebook: Any, provenance: Mapping[str, Any], summary: Mapping[str, Any]) -> str:
    """What the terminal shows of a run."""
    accounts = [account["text"] for account in summary["accounts"]]
    answers = [output.data["text/plain"] for output in _outputs(notebook, "answer")]
    parts = answers + accounts if summary["asks"] else accounts + answers
    return "\n\n".join(
        filter(None, [summary["made_up"], _edits.notice(provenance), *parts, summary["warnings_text"]])
    )


def report(
    notebook: Any, described: Entry, provenance: Mapping[str, Any], summary: Mapping[str, Any]
) -> bytes:
    """A study's report is for someone who was sent it, so it has no code and gives its answer once.

    A paper's report leads with the notebook's opening text, which says what holds.
    """
    is_study = described.folder == "studies"
    unshown = ["parameters", "read", "caption", "warning"]
    if is_study:
        unshown += ["answer", "question"]
    cells = [cell for cell in notebook.cells if not _UNSHOWN_TAGS & set(cell.metadata.get("tags", ()))]
    opening = list(takewhile(lambda cell: cell.cell_type == "markdown", cells))
    page = _templates().get_template("report.html")
    return page.render(
        entry=described,
        cells=cells,
        leading=len(opening) if described.folder == "papers" else 0,
        answer=_outputs(notebook, "answer"),
        parameters=_outputs(notebook, "parameters"),
        unshown_roles=unshown,
        with_code=not is_study,
        provenance=provenance,
        edited=_edits.notice(provenance),
        summary=summary,
    ).encode()


def cover(
    records: Sequence[Mapping[str, Any]], taken: Mapping[str, Path], left: Mapping[str, Path]
) -> dict[str, bytes]:
    """An archive's README, with the citation, and the versions that its runs used."""
    made_by = [record.get("navrisk", {}) for record in records]
    versions = {", commit ".join(filter(None, [each.get("version"), each.get("commit")])) for each in made_by}
    headings = {
        "Inputs, with their SHA-256 checksums": taken,
        "Inputs that were left out: unpack the archive, and put each at its path": left,
    }
    readme = (
        _templates()
        .get_template("README.md")
        .render(
            notices=sorted(set(map(_edits.notice, records)) - {""}),
            notebooks=sorted({record["notebook"] for record in records}),
            versions=sorted(versions),
            pythons=sorted({str(record.get("python")) for record in records}),
            inputs={
                heading: {name: checksum(path) for name, path in files.items()}
                for heading, files in headings.items()
            },
        )
    )
    pins = {f"{name}=={used}\n" for record in records for name, used in record.get("packages", {}).items()}
    return {"README.md": readme.encode(), "requirements.txt": "".join(sorted(pins)).encode()}


def _lead(path: Path) -> str:
    """The first cell of a paper's notebook, less its heading: the paper, and one sentence on it."""
    return "".join(json.loads(path.read_bytes())["cells"][0]["source"]).partition("\n")[2]


def index(folder: Path, papers: list[str]) -> dict[str, bytes]:
    """index.html and ledger.csv for the papers that `folder` holds."""
    import pandas as pd

    from navrisk.workbook._notebook._ledger import VERDICTS, count_slips

    ledgers = [(folder / paper / "tables" / "ledger.csv").read_text(encoding="utf-8") for paper in papers]
    text = ledgers[0] + "".join(ledger.split("\n", 1)[1] for ledger in ledgers[1:])
    rows = list(csv.DictReader(io.StringIO(text)))
    for row in rows:
        number = float(row["computed"] or "nan")
        row["computed"] = "" if not row["computed"] else f"{number:.6g}"
        if row["printed"] == "yes" and row["computed"]:
            row["computed"] = "yes" if number else "no"
    cards = [
        {
            "entry": entry(paper),
            "lead": _lead(entry(paper).path),
            "counts": Counter(row["verdict"] for row in rows if row["paper"] == paper),
            "slips": count_slips(pd.DataFrame([row for row in rows if row["paper"] == paper])),
        }
        for paper in papers
    ]
    page = _templates().get_template("index.html").render(cards=cards, rows=rows, verdicts=VERDICTS)
    return {"index.html": page.encode(), "ledger.csv": text.encode()}
