"""What a notebook shows. Each output has a plain-text twin, which is what nbval compares."""

import html
import warnings
from collections.abc import Sequence
from typing import Any

from IPython.display import display

_BORDERS = {
    "answer": "#0173b2",
    "warning": "#de8f05",
    "note": "#949494",
    "read": "#029e73",
    "check": "#029e73",
    "question": "#cc78bc",
}


def keep_paths_out_of_warnings() -> None:
    """A warning becomes part of a report that is sent to others."""

    def worded(message: Warning | str, category: type[Warning], *_place: Any, **_line: Any) -> str:
        return f"{category.__name__}: {message}\n"

    warnings.formatwarning = worded  # type: ignore[assignment]


def without_maths(markup: str) -> str:
    """Keep MathJax from reading a user's dollar signs as TeX."""
    markup = markup.replace("$", "<span>$</span>")
    return f'<div class="tex2jax_ignore mathjax_ignore">{markup}</div>'


def show_html(markup: str, text: str, role: str = "") -> None:
    bundle = {"text/html": without_maths(markup), "text/plain": text}
    display(bundle, metadata={"navrisk": role} if role else {}, raw=True)


def box(role: str, title: str, lines: Sequence[str], below: str = "") -> str:
    """Lines of plain text in a box. A line may end with a list of its own. `below` is HTML."""
    items = ""
    for first, *listed in (html.escape(line).split("\n- ") for line in lines):
        inner = "".join(f"<li>{each}</li>" for each in listed)
        items += f"<li>{first}<ul>{inner}</ul></li>" if inner else f"<li>{first}</li>"
    style = f"border-left:4px solid {_BORDERS[role]};padding:0 0.8em;margin:0.5em 0"
    heading = f"<b>{html.escape(title)}</b>"
    return f'<div style="{style}">{heading}<ul style="margin:0.2em 0">{items}</ul>{below}</div>'


def show_box(role: str, title: str, lines: Sequence[str]) -> None:
    if lines:
        indented = [line.replace("\n", "\n  ") for line in lines]
        show_html(box(role, title, lines), "\n- ".join([title, *indented]), role)
