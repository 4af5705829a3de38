"""`a3cnp plugins`."""

import json

import click

from a3cnp.cli import options


@click.command()
@options.as_json
def plugins(as_json: bool) -> None:
    """List the installed plugins and presets, with their options."""
    from a3cnp.discovery.catalogue import catalogue
    from a3cnp.discovery.registry import Registry

    found = catalogue(Registry())
    if as_json:
        click.echo(json.dumps(found, indent=2, allow_nan=False))
        return
    page = click.HelpFormatter()
    for role, entries in found.items():
        rows = []
        for name, entry in entries.items():
            package = "" if entry["package"] == "a3cnp" else f" (from {entry['package']})"
            rows.append((name, entry["summary"] + package))
            for key, option in entry["options"].items():
                default = "" if option["default"] is None else f" = {json.dumps(option['default'])}"
                required = " Required." if option["required"] else ""
                rows.append((f"  {key}{default}", (option["help"] or option["type"]) + required))
        with page.section(role):
            page.write_dl(rows or [("(none)", "")])
    click.echo(page.getvalue(), nl=False)
