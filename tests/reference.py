"""Makes the generated part of docs/reference.md. Run it with: python -m tests.reference"""

import ast
import inspect
import itertools
import json
import textwrap
from pathlib import Path

from a3cnp import Question, roles, tables, testing, theory, web
from a3cnp.discovery import hooks
from a3cnp.discovery.catalogue import catalogue
from a3cnp.discovery.registry import HOOKS, Registry

PAGE = Path(__file__).parent.parent / "docs" / "reference.md"
MARK = "<!-- The rest is generated from the code: python -m tests.reference -->"

TRAITS = ("max_items", "proven", "takes_candidates", "uses", "reads", "doubts", "needs_folder")
HEADINGS = {role: f"{role.title()}s" for role in HOOKS} | {
    "stopping": "Stopping rules",
    "similarity": "Similarities",
    "beliefs": "Beliefs",
}


def page():
    written, _, _ = PAGE.read_text("utf-8").partition(MARK)
    sections = [MARK, *_hooks(), *_plugins(), *_checks(), *_interfaces(), *_helpers()]
    return written + "\n\n".join(sections) + "\n"


def _hooks():
    yield "## Hooks"
    found = [it for name, it in vars(hooks).items() if name.startswith("a3cnp_")]
    yield _table(["Hook", "Meaning"], [_member(_definition(hook)) for hook in found])


def _plugins():
    registry = Registry()
    for role, entries in catalogue(registry).items():
        yield f"## {HEADINGS[role]}"
        ours = {name: entry for name, entry in entries.items() if entry["package"] == "a3cnp"}
        if role == "preset":
            yield _table(
                ["Preset", "Plugins"], [(f"`{n}`", it["summary"]) for n, it in ours.items()]
            )
            continue
        for name, entry in ours.items():
            plugin = registry.find(role, name).value
            yield f"### `{name}`"
            yield inspect.getdoc(plugin)
            if traits := [_trait(plugin, trait) for trait in TRAITS if hasattr(plugin, trait)]:
                yield f"Traits: {', '.join(traits)}."
            if entry["options"]:
                options = itertools.starmap(_option, entry["options"].items())
                yield _table(["Option", "Type", "Default", "Meaning"], options)


def _trait(plugin, name):
    value = getattr(plugin, name)
    if isinstance(value, property):
        return f"`{name}` (depends on the options)"
    return f"`{name} = {value!r}`".replace("'", '"')


def _option(name, option):
    default = "" if option["default"] is None else f"`{json.dumps(option['default'])}`"
    return (
        f"`{name}`",
        option["type"],
        "required" if option["required"] else default,
        option["help"],
    )


def _checks():
    yield "## Contract checks"
    yield "What `a3cnp.testing` checks, by role."
    found = {}
    for role in [role for role in HOOKS if role != "preset"]:
        for check in testing.checks(role, None).values():
            found.setdefault(check.func, []).append(role)
    rows = [
        (f"`{check.__name__}`", "all" if len(of) > 2 else ", ".join(of), inspect.getdoc(check))
        for check, of in found.items()
    ]
    yield _table(["Check", "Roles", "What holds"], rows)


def _interfaces():
    yield "## Interfaces"
    yield "The classes of `a3cnp.roles` and `a3cnp.web`, and `a3cnp.Question`."
    classes = [Question, *(getattr(roles, name) for name in roles.__all__)]
    classes += [getattr(web, name) for name in web.__all__]
    for cls in sorted(filter(_is_our_class, classes), key=lambda cls: cls.__name__):
        yield f"### `{cls.__name__}`"
        if summary := ast.get_docstring(_definition(cls)):
            yield summary
        bodies = [_definition(base).body for base in reversed(cls.__mro__) if _is_our_class(base)]
        yield _table(["Member", "Meaning"], [row for body in bodies for row in _members(body)])


def _helpers():
    yield "## Functions"
    for module in (roles, testing, theory, tables):
        found = (inspect.unwrap(getattr(module, name)) for name in module.__all__)
        rows = [_member(_definition(it)) for it in found if inspect.isfunction(it)]
        yield f"### `{module.__name__}`"
        yield _table(["Function", "Meaning"], rows)


def _is_our_class(value):
    return inspect.isclass(value) and value.__module__.startswith("a3cnp.")


def _definition(value):
    return ast.parse(textwrap.dedent(inspect.getsource(value))).body[0]


def _members(body):
    for node, following in itertools.zip_longest(body, body[1:]):
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            if node.name == "__call__" or not node.name.startswith("_"):
                yield _member(node)
        elif isinstance(node, ast.AnnAssign) and not node.target.id.startswith("_"):
            default = f" = {node.value.value!r}" if isinstance(node.value, ast.Constant) else ""
            meaning = following.value.value if isinstance(following, ast.Expr) else ""
            yield f"`{node.target.id}: {ast.unparse(node.annotation)}{default}`", meaning


def _member(node):
    returns, meaning = ast.unparse(node.returns), ast.get_docstring(node) or ""
    if any("property" in ast.unparse(decorator) for decorator in node.decorator_list):
        return f"`{node.name}: {returns}`", meaning
    node.args.args = [it for it in node.args.args if it.arg not in ("self", "cls")]
    kind = "async " if isinstance(node, ast.AsyncFunctionDef) else ""
    return f"`{kind}{node.name}({ast.unparse(node.args)}) -> {returns}`", meaning


def _table(header, rows):
    def line(cells):
        return "| " + " | ".join(" ".join(it.split()).replace("|", r"\|") for it in cells) + " |"

    return "\n".join(map(line, [header, ["---"] * len(header), *rows]))


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
