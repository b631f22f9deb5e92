"""The models, their options and the samples, from their declarations."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from ovdp.cli.solve_options import option_help
from ovdp.io.samples.catalogue import SAMPLES
from ovdp.models.catalogue import APPLICATIONS
from ovdp.models.gallery.base import GalleryModel
from ovdp.models.gallery.vocabulary import FUNCTIONS, IDENTITY
from ovdp.models.info import ApplicationInfo
from ovdp.models.model import Model
from ovdp.models.options import Option
from tools.reference.markdown import codes, fenced, link, prose, table

_INTRODUCTION = """\
`--model NAME` picks a model, and the first of each command is its default. An option that is left out and has
no default is estimated from the data, and reported. An option such as `--stripe-weight` is the keyword
`stripe_weight` in Python, and the key `stripe-weight` in a page's URL."""


def blocks() -> Iterator[str]:
    listed = [(info, info.models.models) for info in APPLICATIONS.values() if info.models]
    yield "# Models and samples"
    yield _INTRODUCTION
    index = [(link(f"`ovdp {info.name}`"), codes(model.name for model in models)) for info, models in listed]
    yield table(["Command", "Models"], index)
    yield f"At the end: {link('Functions of the gallery')} and {link('Samples')}."
    for info, models in listed:
        yield f"## `ovdp {info.name}`"
        if info.shared_options:
            yield table(["Of every model", "Meaning", "Values"], map(_row, info.shared_options))
        for model in models:
            yield from _described(info, model)

    yield "## Functions of the gallery"
    yield "[The terms as text](../gallery.md#the-terms-as-text) are made of these."
    functions = [(f"`{name}`", prose(f.label), f.number, f.data) for name, f in FUNCTIONS.items()]
    yield table(["Name", "Function", "Its number", "Data to subtract"], functions)

    yield "## Samples"
    yield "`sample:NAME` stands in for a file. See [their credits](../../assets/README.md)."
    samples = [
        (
            f"`{s.name}`",
            f"`{s.application}`",
            prose(s.description),
            _size(s.default_size),
            _size(s.largest_size),
        )
        for s in SAMPLES.values()
    ]
    yield table(["Name", "Command", "What it is", "Size", "At most"], samples)


def _described(info: ApplicationInfo, model: type[Model]) -> Iterator[str]:
    yield f"### `{model.name}` · {model.title}"
    yield fenced("math", model.formula)
    # In this form GitHub takes no underscore or backslash of a formula for Markdown.
    yield re.sub(r"\$(.+?)\$", r"$`\1`$", " ".join(model.explanation.split()))
    if options := [o for o in info.options(model.name).values() if o not in info.shared_options]:
        yield table(["Option", "Meaning", "Values"], map(_row, options))
    if issubclass(model, GalleryModel):
        words, (least, usual, most) = model.vocabulary, model.sizes
        own = "".join(f", and `{name}`" for name in words.functions if name not in FUNCTIONS)
        yield "\n".join(
            [
                f"- Variables, the result first: {_labelled(words.variables)}",
                f"- Operators: {_labelled({n: o for n, o in words.operators.items() if n != IDENTITY})}",
                f"- Data: {_labelled(words.data)}",
                f"- Functions: [the usual ones](#functions-of-the-gallery){own}",
                f"- Sample: `{model.sample}`, with a `--size` from {least} to {most}, by default {usual}",
            ]
        )


def _labelled(choices: Mapping[str, Any]) -> str:
    """Each label starts with its own name."""
    labels = {name: getattr(choice, "label", choice) for name, choice in choices.items()}
    return ", ".join(f"`{name}` ({label.partition(', ')[2]})" for name, label in labels.items())


def _row(option: Option) -> tuple[str, str, str]:
    meaning = f"{option.meaning} Default: `{option.default}`." if option.free else option_help(option)
    return f"`--{option.key}`", prose(meaning), option.wanted.replace("'", "`")


def _size(size: tuple[int, ...]) -> str:
    return "x".join(map(str, size))
