"""Every option and action that a message names exists, and reaches the caller as data."""

import ast

import pytest
import typer

from rdt import services
from rdt.cli.app import build
from rdt.errors import RefusedError
from rdt.mends import Action, Option, parts_of
from rdt.web.pages.advice import for_a_page
from tests.helpers import ROOT


def commands(command, words=()):
    """The flags of each command, by its words."""
    if not hasattr(command, "commands"):
        return {words: {"--help", *(flag for each in command.params for flag in (*each.opts, *each.secondary_opts))}}
    return {k: v for name, each in command.commands.items() for k, v in commands(each, (*words, name)).items()}


def mentions():
    """Those in the strings of the source. A value that is filled in stands as X."""
    for path in set((ROOT / "rdt").rglob("*.py")) - {ROOT / "rdt" / "mends.py"}:
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        pieces = {id(each) for node in nodes if isinstance(node, ast.JoinedStr) for each in node.values}
        for node in nodes:
            if isinstance(node, ast.JoinedStr):
                yield from parts_of("".join(e.value if isinstance(e, ast.Constant) else "X" for e in node.values))
            elif isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in pieces:
                yield from parts_of(node.value)


def test_each_is_a_real_flag_or_command():
    flags_of, found = commands(typer.main.get_command(build())), list(mentions())
    every_flag = set().union(*flags_of.values(), ["--version", "--prior"])
    assert {each.flag for each in found if isinstance(each, Option) and not each.flag.endswith("-")} <= every_flag
    for action in (each for each in found if isinstance(each, Action) and "X" not in each.words[:2]):
        known = [flags for words, flags in flags_of.items() if words[: len(action.words)] == action.words[: len(words)]]
        assert known, action
        assert {word for word in action.words if word.startswith("--")} <= set().union(*known), action


def test_an_error_carries_its_options():
    with pytest.raises(RefusedError) as refusal:
        services.calc_plan(life=1000, reliability=0.9, confidence=0.9, shape=2)
    assert refusal.value.options[:2] == [Option("--units"), Option("--time")]


def test_an_error_carries_its_action():
    error = RefusedError("It is stale. Use `rdt plan revise P-1 --reason TEXT`.")
    assert error.actions == [Action(("plan", "revise", "P-1", "--reason", "TEXT"))]
    assert error.options == []


def test_what_a_user_typed_is_no_option():
    assert for_a_page("The unit's serial '--units' is taken. Give --last-good.") == (
        "The unit's serial '--units' is taken. Give \u201cLast seen working\u201d."
    )
