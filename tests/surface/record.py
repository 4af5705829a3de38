"""Lists the public surface, one promise a line. At a release, keep the list:

python -m tests.surface.record > tests/surface/RELEASE.txt
"""

import enum
import importlib
import inspect
import json
import re
import tempfile
from pathlib import Path
from unittest import mock

import attrs
import click
import starlette.routing
import uvicorn

import a3cnp
from a3cnp.cli import a3cnp as commands
from a3cnp.config import settings, strategy
from a3cnp.discovery import hooks
from tests.support import printed, simulation

MODULES = ("a3cnp", "a3cnp.roles", "a3cnp.tables", "a3cnp.theory", "a3cnp.testing", "a3cnp.web")
REQUIRES = " requires "
"""Marks the lines that list a call's required arguments. Such a list may shrink, but not grow."""


def surface():
    parts = (_names, _hooks, _commands, _keys, _plugins, _result, _routes)
    return sorted({line.rstrip() for part in parts for line in part()})


def _names():
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path
            if inspect.isclass(value) and value.__module__.startswith("a3cnp."):
                yield from _class(path, value)
            elif inspect.isfunction(inspect.unwrap(value)):
                yield from _arguments(path, value)


def _class(path, cls):
    if issubclass(cls, enum.Enum):
        yield from (f"{path}.{member.name} = {member.value}" for member in cls)
        return
    if issubclass(cls, tuple):
        yield f"{path} unpacks as {', '.join(cls._fields)}"
    elif not issubclass(cls, dict | Exception) and not getattr(cls, "_is_protocol", False):
        yield from _arguments(path, cls)
    for base in (base for base in cls.__mro__ if base.__module__.startswith("a3cnp.")):
        for name in {*vars(base), *getattr(base, "__annotations__", ())}:
            if name == "__call__" or not name.startswith("_"):
                yield f"{path}.{name}"
                member = getattr(cls, name, None)
                if inspect.isfunction(member) or inspect.ismethod(member):
                    yield from _arguments(f"{path}.{name}", member)


def _arguments(path, function):
    parameters = inspect.signature(function).parameters.values()
    for place, it in enumerate(parameters):
        yield f"{path}({it.name})"
        if it.kind is it.POSITIONAL_OR_KEYWORD:
            yield f"{path}({it.name} at {place})"
        if isinstance(it.default, bool | int | float | str):
            yield f"{path}({it.name} = {it.default!r})"
    yield path + REQUIRES + json.dumps([it.name for it in parameters if it.default is it.empty])


def _hooks():
    for name, hook in vars(hooks).items():
        if name.startswith("a3cnp_"):
            yield f"hook {name}"
            yield from (f"hook {name}({it})" for it in inspect.signature(hook).parameters)


def _commands():
    for name, command in commands.commands.items():
        for place, it in enumerate(command.params):
            if isinstance(it, click.Argument):
                yield f"command {name} has an argument at {place}"
            else:
                yield from (f"command {name} {flag}" for flag in it.opts)
        flags = [it.opts[0] for it in command.params if it.required and it.opts[0][0] == "-"]
        yield f"command {name}{REQUIRES}{json.dumps(flags)}"


def _keys():
    tables = {
        "": settings._Written,
        "items.": settings.ItemsTable,
        "items.candidates.": settings.CandidatesTable,
        "strategy.": strategy.StrategyTable,
        "log.": a3cnp.tables.LogForm,
    }
    for prefix, table in tables.items():
        yield from (f"key {prefix}{field.alias}" for field in attrs.fields(table))


def _plugins():
    for role, entries in printed("plugins").items():
        for name, entry in entries.items():
            if entry["package"] == "a3cnp":
                options = entry["options"]
                yield from (f"{role} {name}.{key}" for key in options)
                required = [key for key, option in options.items() if option["required"]]
                yield f"{role} {name}{REQUIRES}{json.dumps(required)}"


def _result():
    with tempfile.TemporaryDirectory() as folder:
        a3cnp.run(simulation([2, 1], 1, 0), out=folder)
        yield from (f"file {it.name}" for it in Path(folder).glob("[!.]*"))
        for key in json.loads(Path(folder, "result.json").read_text("utf-8")):
            yield f"result.json has {key}"
        for name in ("clusters.csv", "answers.csv"):
            header = Path(folder, name).read_text("utf-8").splitlines()[0].split(",")
            yield from (f"{name} has {column} at {at}" for at, column in enumerate(header))


class _Built(Exception):
    """The panel has all its routes, and need not serve."""


def _routes():
    routes, build = [], starlette.routing.Route.__init__

    def noted(route, *arguments, **options):
        build(route, *arguments, **options)
        routes.append(route)

    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.object(starlette.routing.Route, "__init__", noted),
        mock.patch.object(uvicorn.Config, "__init__", side_effect=_Built),
        mock.patch("sys.stderr"),
    ):
        (items := Path(folder, "items.csv")).write_text("id,name\na,ant\nb,bee\n")
        try:
            config = {"items": {"file": items}, "oracle": {"name": "panel", "port": 0}}
            a3cnp.run(config, out=Path(folder, "out"))
        except _Built:
            pass
    for route in routes:
        # The pages' own scripts and styles are no part of the interface.
        if not route.path.startswith("/static/"):
            path = re.sub(r"\{\w+\}", "{}", route.path)
            yield from (f"route {method} {path}" for method in route.methods - {"HEAD"})


if __name__ == "__main__":
    print(*surface(), sep="\n")
