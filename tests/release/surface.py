"""What a program can see of navrisk: its public names, signatures, parameters and commands."""

import argparse
import dataclasses
import functools
import importlib
import inspect
import json

_PLAIN = (str, int, float, bool, tuple, type(None))


def signature(thing):
    """Each parameter as [name, kind, default]. A default that is not plain data is only marked."""
    rows = []
    for name, parameter in inspect.signature(thing).parameters.items():
        if parameter.default is parameter.empty:
            default = "required"
        elif isinstance(parameter.default, _PLAIN):
            default = repr(parameter.default)
        else:
            default = "optional"
        rows.append([name, parameter.kind.name, default])
    return rows


def members(cls):
    """A class's public methods with their signatures, and its properties and fields with None."""
    found = {field.name: None for field in dataclasses.fields(cls)} if dataclasses.is_dataclass(cls) else {}
    for name in dir(cls):
        member = inspect.getattr_static(cls, name)
        if name.startswith("_"):
            continue
        if inspect.isfunction(member) or isinstance(member, classmethod | staticmethod):
            found[name] = signature(getattr(cls, name))
        elif isinstance(member, property | functools.cached_property):
            found[name] = None
    return found


def describe(dotted_name):
    module, _, name = dotted_name.rpartition(".")
    thing = getattr(importlib.import_module(module), name)
    if inspect.isfunction(thing):
        return {"signature": signature(thing)}
    if inspect.isclass(thing) and not issubclass(thing, Exception):
        return {"signature": signature(thing), "members": members(thing)}
    if type(thing).__name__ == "Format":
        return {"columns": {column.name: column.optional for column in thing.columns}}
    return {}


def commands():
    """Each command's flags and positional arguments."""
    from navrisk.cli import _parser

    [choice] = [action for action in _parser()._actions if isinstance(action, argparse._SubParsersAction)]
    return {
        name: [word for action in parser._actions for word in action.option_strings or [action.dest]]
        for name, parser in choice.choices.items()
    }


def parameters(notebook):
    """Each parameter of a shipped notebook, with its default."""
    from navrisk.workbook._notebook import _catalog

    return _catalog.entry(notebook).defaults


def outputs(folder):
    """The files of a run, each with its columns if it is a table, and the run's results."""
    files = {}
    for path in sorted(folder.rglob("*")):
        if path.is_file():
            header = path.read_text(encoding="utf-8").partition("\n")[0] if path.suffix == ".csv" else None
            files[path.relative_to(folder).as_posix()] = header
    return {"files": files, "results": json.loads((folder / "results.json").read_bytes())}
