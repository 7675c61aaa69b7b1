"""A paper's notebook opens with its conclusions, and a cell checks what the opening says."""

import ast
import re
from itertools import takewhile

import nbformat
import pytest

from navrisk.workbook._notebook import _catalog

each_paper = pytest.mark.parametrize("name", _catalog.papers())
# Places in the paper and link targets hold digits, but claim nothing.
NO_CLAIM = r"(?:Eqs?\.|Figs?\.|Tables?|[Ss]ections?|[Ss]teps?) \d+(?:(?:[-.]|, | and )\d+)*|\]\(#[^)]*\)"


def cells(name):
    return nbformat.read(_catalog.entry(name).path, 4).cells


def opening(name):
    return [cell.source for cell in takewhile(lambda cell: cell.cell_type == "markdown", cells(name))]


def checked_statements(name):
    """The keys of each dictionary that is given to book.holds."""
    for cell in cells(name):
        for node in ast.walk(ast.parse(cell.source)) if cell.cell_type == "code" else ():
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "book.holds":
                keys = getattr(node.args[0], "keys", ())
                yield from (key.value for key in keys if isinstance(key, ast.Constant))


def conclusions(name):
    header, _, *rows = [line for line in opening(name)[1].splitlines() if line.startswith("|")]
    assert header == "| the paper concludes | where | does it hold? | why |"
    return [[part.strip() for part in row.strip("|").split("|")] for row in rows]


@each_paper
def test_each_conclusion_that_is_judged_has_a_check(name):
    statements = list(checked_statements(name))
    assert 3 <= len(conclusions(name)) <= 7
    for _, _, verdict, why in conclusions(name):
        assert re.match(r"\*\*(Yes|Partly|No|Cannot be checked)\b", verdict)
        assert "Cannot be checked" in verdict or any(statement in why for statement in statements), why


@each_paper
def test_each_number_of_ours_in_the_opening_is_checked(name):
    sentence = opening(name)[0].split("\n\n")[-1]
    for text in [sentence, *(f"{verdict} {why}" for _, _, verdict, why in conclusions(name))]:
        for statement in sorted(checked_statements(name), key=len, reverse=True):
            text = text.replace(statement, "")
        assert not re.search(r"\d", re.sub(NO_CLAIM, "", text)), text
