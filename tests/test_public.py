"""What a release made public stays. Add lines to data/public.txt; never change or remove one."""

import ast
import dataclasses
import inspect
import re
import shlex
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import pytest
from typer.main import get_command

from verification import cli
from verification.cli.contact import Tool

PACKAGES = (
    "fem",
    "fem.atp",
    "fem.contact",
    "fem.equations",
    "fem.heat_transfer",
    "meshes",
    "verification",
)
TESTS = Path(__file__).parent
LINES = re.findall(r"^\w.*", (TESTS / "data/public.txt").read_text("utf-8"), re.MULTILINE)
NAMES = [line for line in LINES if not line.startswith("railtherm ")]
USAGES = [line.split()[1:] for line in LINES if line.startswith("railtherm ")]
RAILTHERM = get_command(cli._application())


def exported():
    return [(package, name) for package in PACKAGES for name in import_module(package).__all__]


def written(function):
    """A signature without annotations. A default that is no plain literal is `...`."""

    def plain(each):
        literal = each.default is each.empty or isinstance(each.default, int | float | str | tuple)
        default = each.default if literal or each.default is None else ...
        return each.replace(annotation=each.empty, default=default)

    parameters = [plain(each) for each in inspect.signature(function).parameters.values()]
    return str(inspect.Signature(parameters)).replace("Ellipsis", "...")


def parameters(signature):
    """Each name's position, or None if it is keyword-only, and its default."""
    given = ast.parse(f"def f{signature}: pass").body[0].args
    defaults = [None] * (len(given.args) - len(given.defaults)) + given.defaults
    places = [*range(len(given.args)), *[None] * len(given.kwonlyargs)]
    rows = zip(given.args + given.kwonlyargs, places, defaults + given.kw_defaults, strict=True)
    found = {arg.arg: (place, default and ast.unparse(default)) for arg, place, default in rows}
    return found | ({"*": (len(given.args), "()")} if given.vararg else {})


def breaks(frozen, present):
    """The parameters through which a call that suited `frozen` now fails or means otherwise."""
    old, new = parameters(frozen), parameters(present)

    def kept(name):
        (place, default), now = old[name], new.get(name)
        return now and place in (None, now[0]) and default in (None, now[1])

    required = [name for name, (_, default) in new.items() if name not in old and default is None]
    return [name for name in old if not kept(name)] + required


def usage(command):
    """The arguments in order, bracketed if optional, and the flags, with = if they take a value."""
    arguments, flags = [], []
    for each in command.params:
        if each.param_type_name == "argument":
            name = each.metavar.strip("[].") + "..." * (each.nargs == -1)
            arguments.append(name if each.required else f"[{name}]")
        else:
            ending = "=" * (not each.is_flag) + "!" * each.required
            flags += [flag + ending for flag in each.opts + each.secondary_opts]
    return arguments, flags


@pytest.mark.parametrize("line", NAMES, ids=lambda line: line.partition("(")[0])
def test_a_frozen_name_stands(line):
    path, bracket, rest = line.partition("(")
    home, _, name = path.rpartition(".")
    owner = resolve_name(home)
    if home in PACKAGES:
        assert name in owner.__all__
    members = (
        [each.name for each in dataclasses.fields(owner)] if dataclasses.is_dataclass(owner) else []
    )
    assert name in members or hasattr(owner, name)
    if bracket:
        assert breaks(bracket + rest, written(getattr(owner, name))) == []


@pytest.mark.parametrize(
    ("present", "broken"),
    [
        ("(a, b=1, *, c=2)", []),
        ("(a=0, b=1, c=2, *, d=3)", []),
        ("(x, b=1, *, c=2)", ["a", "x"]),
        ("(a, *, b=1, c=2)", ["b"]),
        ("(a, d=0, b=1, *, c=2)", ["b"]),
        ("(a, b=1, *, c=3)", ["c"]),
        ("(a, b, *, c=2)", ["b"]),
        ("(a, b=1, *, c=2, d)", ["d"]),
    ],
)
def test_only_incompatible_changes_count(present, broken):
    assert breaks("(a, b=1, *, c=2)", present) == broken


def test_every_public_name_is_frozen_and_in_the_manual():
    frozen = {line.partition("(")[0] for line in NAMES}
    assert [each for each in exported() if ".".join(each) not in frozen] == []
    page = (TESTS.parent / "docs/python.md").read_text("utf-8")
    correlations = import_module("fem.heat_transfer").CORRELATIONS  # these have their own tables
    absent = [name for _, name in exported() if not re.search(rf"`{name}[`(]", page)]
    assert [name for name in absent if name.replace("_", "-") not in correlations] == []


@pytest.mark.parametrize("words", USAGES, ids=lambda words: words[0])
def test_a_frozen_command_stands_with_no_unlisted_flag(words):
    name, *rest = words
    arguments, flags = usage(RAILTHERM if name == "." else RAILTHERM.commands[name])
    assert arguments == [word for word in rest if not word.startswith("-")]
    assert set(flags) == {word for word in rest if word.startswith("-")}


def test_every_command_is_frozen():
    assert {words[0] for words in USAGES} == {".", *RAILTHERM.commands}


@pytest.mark.parametrize("words", ["", *cli.COMMANDS, *(f"contact {tool}" for tool in Tool)])
def test_help_has_an_example_that_parses(words, capsys):
    with pytest.raises(SystemExit, match="0"):
        cli.main([*words.split(), "--help"])
    examples = re.findall(r"railtherm (.*)", capsys.readouterr().out.partition("Examples:")[2])
    assert any(example.startswith(words) for example in examples)
    for name, *arguments in map(shlex.split, examples):
        RAILTHERM.commands[name].make_context(name, arguments)
