"""An upload of any size. ipywidgets' own sends one message, which the server drops if it is over 10 MB."""

import base64
import html
import itertools
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from navrisk._errors import InputError
from navrisk.workbook._lab._view import errors_shown

# The browser types each piece into a hidden text box, and waits until the kernel has emptied the box.
_SEND = """(async () => {
    const [file] = this.files, piece = 1e6;
    const box = this.closest(".widget-hbox").querySelector("input[type=text]");
    for (let start = 0; start === 0 || start < file.size; start += piece) {
        const reader = new FileReader();
        reader.readAsDataURL(file.slice(start, start + piece));
        await new Promise(resolve => reader.onloadend = resolve);
        box.value = JSON.stringify({name: file.name, size: file.size, start, url: reader.result});
        box.dispatchEvent(new Event("change", {bubbles: true}));
        while (box.value && box.isConnected) await new Promise(resolve => setTimeout(resolve, 20));
        if (!box.isConnected || reader.error) break;
    }
    this.value = "";
})()"""
_BUTTON = (
    '<button class="jupyter-button widget-upload" onclick="this.nextSibling.click()">Upload</button>'
    f'<input type="file" hidden onchange="{html.escape(_SEND)}">'
)
_arriving: dict[str, bytearray] = {}  # by file name


def upload_button(status: widgets.HTML, stored: Callable[[Path], None]) -> widgets.Widget:
    box = widgets.Text(layout={"display": "none"})

    def receive(change: dict[str, Any]) -> None:
        if change["new"]:
            with errors_shown(status):
                _take(json.loads(change["new"]), status, stored)
            box.value = ""

    box.observe(receive, "value")
    return widgets.HBox([widgets.HTML(_BUTTON), box])


def _take(piece: dict[str, Any], status: widgets.HTML, stored: Callable[[Path], None]) -> None:
    name = Path(piece["name"]).name
    if piece["start"] == 0:
        _arriving[name] = bytearray()
    if piece["url"] is None or name not in _arriving or len(_arriving[name]) != piece["start"]:
        raise InputError(f"The upload of {name} broke off. Upload it again.")
    _arriving[name] += base64.b64decode(piece["url"].partition(",")[2])
    if len(_arriving[name]) < piece["size"]:
        status.value = f"Uploading: {len(_arriving[name]) / piece['size']:.0%}. Wait before you run."
    else:
        stored(_store(name, _arriving.pop(name)))


def abandon() -> list[str]:
    """Give up the uploads that are under way, and name them."""
    names = list(_arriving)
    _arriving.clear()
    return names


def _store(name: str, content: bytearray) -> Path:
    """Save an upload beside the notebook, never over a different file."""
    candidates = (Path("uploads", f"{n}-{name}" if n > 1 else name) for n in itertools.count(1))
    path = next(path for path in candidates if not path.exists() or path.read_bytes() == content)
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content)
    return path
