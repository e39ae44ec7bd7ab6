"""Print the command reference from the commands' own help. `make docs` saves it as docs/cli.md."""

from collections.abc import Iterator
from typing import Any

import typer

from rdt.cli.app import build

SHARED = {"--db", "--user", "--json"}


def _options(parameters: list[Any]) -> Iterator[str]:
    if parameters:
        yield from ["| Argument | Meaning |", "|---|---|"]
        for each in parameters:
            flags = " / ".join(each.opts + each.secondary_opts) if each.param_type_name == "option" else ""
            spelling = f"{flags} {each.metavar or ''}".strip().replace("|", "\\|")
            yield f"| `{spelling}`{' (required)' * each.required} | {each.help} |"
        yield ""


def _commands(command: Any, path: str) -> Iterator[str]:
    for name, sub in command.commands.items():
        if hasattr(sub, "commands"):
            yield from _commands(sub, f"{path} {name}")
        else:
            yield from [f"## {path} {name}", "", sub.help, ""]
            yield from _options([each for each in sub.params if not SHARED & set(each.opts)])


def reference() -> str:
    root = typer.main.get_command(build())
    head = [
        "# Commands",
        "",
        "`make docs` generates this page. These options may stand before or after any command:",
        "",
    ]
    return "\n".join([*head, *_options([p for p in root.params if SHARED & set(p.opts)]), *_commands(root, "rdt")])


if __name__ == "__main__":
    print(reference(), end="")
