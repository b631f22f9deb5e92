"""The model, its options and the simulated noise, all drawn from the application's declarations."""

from collections.abc import Mapping

import streamlit as st

from ovdp.dashboard.settings import Settings
from ovdp.dashboard.text import markdown_text
from ovdp.errors import InputError
from ovdp.models.application import Application
from ovdp.models.info import ApplicationInfo, Simulation
from ovdp.models.model import BEST
from ovdp.models.options import Option, Value, options_of

#: What a widget holds for a choice that is left to the data.
_FOUND = "found"
_FINDINGS = {
    "sigma": "σ",
    "lowest_sigma": "lowest σ",
    "highest_sigma": "highest σ",
    "outlier_share": "share of outliers",
    "smallest_feasible_epsilon": "smallest feasible ε",
}


def parameters_text(application: Application) -> str:
    symbols = {name: option.symbol for name, option in application.models.options(application.model).items()}
    parts = [f"model {application.model}"] * (application.model != application.models.default)
    for name, value in application.parameters.items():
        label = symbols.get(name) or _FINDINGS.get(name) or name.replace("_", " ")
        form = "" if isinstance(value, str) else ",.0f" if 1e4 <= value < 1e9 else ".4g"
        if name not in application.data.options:  # "vertical" would read as if there were stripes
            parts.append(f"{label} = {value:{form}}")
    return ", ".join(parts)


def options_in_use(application: Application, *, chosen_by_best: bool) -> str:
    """The note over the options, which under `best` are the default model's."""
    note, models = f"In use: {parameters_text(application)}", application.models
    if chosen_by_best and application.model != models.default:
        note += f". To set its options, choose “{models.named(application.model).title}” under **Model**."
    return note


def statement(info: ApplicationInfo, name: str | None, application: Application | None) -> str:
    """The model in Markdown: the application's once there is one, and until then the one that is named."""
    if application:
        model = application.models.named(application.model)
        primal, dual = len(application.variable_names), len(application.dual_names)
        counts = f", with {primal} primal and {dual} dual variables"
    elif info.models and name and name != BEST:
        model, counts = info.models.named(name), ""
    else:
        return "The problem is stated once the data are read."
    return (
        f"$$\n{model.formula}\n$$\n{model.explanation} Every design solves this same problem{counts}. "
        "The paper's designs differ only in their step sizes."
    )


def model_control(settings: Settings, info: ApplicationInfo, *, of_sample: bool) -> str | None:
    """On the user's own files, the best result matters more than the paper's model."""
    if (models := info.models) is None:
        return None
    titles = {model.name: model.title for model in models.models} | {BEST: "The best for these data"}
    default = BEST if models.best and not of_sample else models.default
    explanation = (
        "Which problem the designs solve. **The problem**, beside the title, has its formula. "
        "Results, links and commands call the models by these names:\n\n"
    ) + "\n".join(f"- `{name}`: {title}" for name, title in titles.items())
    return settings.choice("model", "Model", titles, default, help=explanation)


def noise_switch(settings: Settings, *, default: bool) -> bool:
    explanation = (
        "On: the data are the truth, and are degraded here, so that quality can be measured. "
        "Off: they are taken as they are, as the observation."
    )
    return settings.toggle("simulate", "Add simulated noise", default, help=explanation)


def noise_controls(settings: Settings, info: ApplicationInfo, *, of_sample: bool) -> Simulation | None:
    if not (info.simulation and noise_switch(settings, default=of_sample)):
        return None
    first, *others = options_of(info.simulation).values()
    held = {first.name: option_control(settings, first)}
    for column, option in zip(st.columns(len(others)) if others else [], others, strict=True):
        with column:
            held[option.name] = option_control(settings, option)
    return info.simulation(**held)  # type: ignore[arg-type]


def option_controls(settings: Settings, info: ApplicationInfo, model: str | None) -> dict[str, Value]:
    """What the widgets hold, for `given_values`. Before `best` has chosen, they are the default model's."""
    options = info.options(None if model == BEST else model)
    return {name: option_control(settings, option) for name, option in options.items()}


def option_control(settings: Settings, option: Option) -> Value:
    """A typed number is still text."""
    key, label = option.key, option.title
    explanation = markdown_text(option.meaning + (f" In {option.unit}." if option.unit else ""))
    if option.kind is str:
        labels = {_FOUND: "As found in the data"} if option.default is None else {}
        labels |= {word: word.capitalize() for word in option.choices}
        word = settings.choice(key, label, labels, str(option.default or _FOUND), help=explanation)
        return "" if word == _FOUND else word
    if option.slider is not None and option.default is not None:
        ends = map(option.kind, (option.within[0], option.slider, option.default))
        step, form = 1 if option.kind is int else 0.01, "percent" if option.percent else None
        return settings.slider(key, label, *ends, step=step, format=form, help=explanation)
    placeholder = "automatic" if option.default is None else f"{option.default:g}"
    held = settings.text(key, label, placeholder=placeholder, help=explanation)
    for preset in option.presets:
        if settings.toggle(preset.key, preset.label, help=f"In place of the value above: {preset.meaning}"):
            held = preset.word
    return held


def given_values(options: Mapping[str, Option], held: Mapping[str, Value]) -> tuple[tuple[str, Value], ...]:
    """A job's `parameters`. What is blank or at its default is left out."""
    given = []
    for name, value in held.items():
        option, text = options[name], str(value).strip()
        if text and value != option.default:
            try:
                given.append((name, option.parse(text)))
            except InputError:
                raise InputError(
                    f"{option.symbol or option.title} is “{text}”, which is not {option.wanted}. "
                    "Type one, or leave it blank."
                ) from None
    return tuple(given)
