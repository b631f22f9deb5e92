"""The commands and their options, from the parser. Its own layout varies with Python and the terminal."""

import argparse
import textwrap
from collections import defaultdict
from collections.abc import Iterator

from ovdp.cli.program import build_parser
from ovdp.cli.values import DECLARED
from ovdp.models.catalogue import APPLICATIONS
from ovdp.models.model import BEST
from tools.reference.markdown import codes, fenced, link, prose, sentence, table

_INTRODUCTION = """\
`python -m ovdp` is the same program as `ovdp`, and `ovdp --version` prints its version. `ovdp COMMAND --help`
lists all of a command's options. The options of each model are on [a page of their own](models.md), and
[results](../results.md) has the JSON, the exit statuses and the environment's variables."""

#: How an option is written, and its help.
Row = tuple[str, str]
#: A title, or nothing for a command's ungrouped options; and a description.
Group = tuple[str, str]


def blocks() -> Iterator[str]:
    # argparse has no public way to walk a parser.
    (commands,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    groups = {name: _groups(name, parser) for name, parser in commands.choices.items()}
    users: dict[Group, list[str]] = defaultdict(list)
    for name, own in groups.items():
        for group in own:
            users[group].append(name)
    shared = {group: names for group, names in users.items() if group[0] and len(names) > 1}

    yield "# Commands and options"
    yield _INTRODUCTION
    purposes = [(link(f"`ovdp {a.dest}`"), sentence(a.help or "")) for a in commands._choices_actions]
    yield table(["Command", "What it does"], purposes)
    for name, parser in commands.choices.items():
        yield f"## `ovdp {name}`"
        yield fenced("text", (parser.usage or "%(prog)s [options]") % {"prog": f"ovdp {name}"})
        yield from _text(parser.description)
        for (title, description), rows in groups[name].items():
            if (title, description) not in shared:
                if title:
                    yield f"**{sentence(title)}** {prose(description)}".strip()
                yield table(["Option", "Meaning"], rows)
        if also := [link(_heading(group)) for group in groups[name] if group in shared]:
            yield f"It also takes these options: {' · '.join(also)}."
        yield from _text(parser.epilog)

    yield "## Shared options"
    for group, names in shared.items():
        yield f"### {_heading(group)}"
        yield f"For {codes(names)}. {prose(group[1])}".strip()
        yield _shared_table({name: groups[name][group] for name in names})


def _heading(group: Group) -> str:
    return sentence(group[0]).removesuffix(".")


def _groups(command: str, parser: argparse.ArgumentParser) -> dict[Group, list[Row]]:
    info = APPLICATIONS.get(command)
    of_models = {DECLARED + name for name in info.options(BEST)} if info else set()
    groups: dict[Group, list[Row]] = defaultdict(list)
    for number, group in enumerate(parser._action_groups):
        key = (group.title or "", group.description or "") if number > 1 else ("", "")
        for action in group._group_actions:
            if action.dest not in {"help", *of_models} and action.help != argparse.SUPPRESS:
                groups[key].append(_row(action))
    return groups


def _row(action: argparse.Action) -> Row:
    value = "|".join(action.choices) if action.choices else action.metavar or action.dest.upper()
    forms = {0: "", "?": f" [{value}]", "+": f" {value} ...", "*": f" {value} ..."}
    written = [flag + forms.get(action.nargs, f" {value}") for flag in action.option_strings] or [str(value)]
    return codes(written), prose((action.help or "") % vars(action))


def _shared_table(rows_of: dict[str, list[Row]]) -> str:
    """An option that some commands lack, or explain otherwise, names those that it is for."""
    users: dict[Row, list[str]] = defaultdict(list)
    for command, rows in rows_of.items():
        for row in rows:
            users[row].append(command)
    flags = [option.split()[0] for option, _ in users]
    return table(
        ["Option", "Meaning"],
        [
            (option, meaning if len(names) == len(rows_of) else f"In {codes(names)}: {meaning}")
            for (option, meaning), names in sorted(
                users.items(), key=lambda u: flags.index(u[0][0].split()[0])
            )
        ],
    )


def _text(text: str | None) -> Iterator[str]:
    for paragraph in filter(None, (text or "").split("\n\n")):
        examples = paragraph.removeprefix("examples:\n")
        yield prose(paragraph) if examples == paragraph else fenced("sh", textwrap.dedent(examples))
