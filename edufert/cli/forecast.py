"""`edufert forecast`."""

import argparse
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..arguments import number, tail, whole
from ..forecast import checked_horizon
from ..readers import read_rates
from ..readers.refusals import Refusal
from ..report.analysis import Analysis
from ..report.files import as_csv, check_folder, write_all
from ..report.page import page
from ..report.plan import (
    FROM_COUNTS,
    FUTURE_NOTE,
    MODELS,
    YEARS_AHEAD,
    Plan,
    model_for,
    name_of_model,
    takes_zeros,
)
from .remedies import as_a_command, with_flags

# The options of read_rates, besides the population.
READER: dict[str, dict[str, Any]] = {
    "column": {"help": "the column of rates or counts"},
    "exposure": {"help": "a file of person-years, or the name of their column, block or sheet"},
    "per": {"type": float, "help": "what the rates are per, such as 1000"},
    "sheet": {"help": "the sheet of a workbook, the file in a zip or the object in an R file"},
    "kind": {"choices": ["fertility", "mortality"]},
    "sex": {"choices": ["female", "male"]},
    "year": {"help": "the name or the letter of the column of years"},
    "age": {"help": "the name or the letter of the column of ages"},
    "decimal": {"metavar": "MARK", "help": "the decimal mark, if the numbers do not show it"},
    "cells": {"metavar": "RANGE", "help": "the table with its header, such as A5:M16"},
    "encoding": {"help": "of a text file, such as cp949, if it is not recognised"},
    "missing": {"action": "append", "metavar": "MARK", "help": "a word or code for no number"},
    "probabilities": {
        "action": argparse.BooleanOptionalAction,
        "help": "whether the numbers are probabilities of dying, if the file does not show it",
    },
}


def _given(options: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    """Those of these options that the user gave."""
    values = vars(options)
    return {name: values[name] for name in names if values[name] is not None}


def _flag(name: str, value: Any) -> list[str]:
    """How the user sets an option of the reader."""
    if isinstance(value, bool):
        return [f"--{name}" if value else f"--no-{name}"]
    if value is None:
        return [f"--{name}"]
    return [f"--{name}={value}"] if str(value).startswith("-") else [f"--{name}", str(value)]


def _from_the_un(options: argparse.Namespace, for_a_file: list[str]) -> Plan:
    labels = options.population or ["Kenya"]
    if for_a_file or len(labels) > 1:
        flag = for_a_file[0] if for_a_file else "population"
        raise ValueError(f"--{flag} describes a file. Give one.")
    if options.kind != "mortality":
        if options.sex:
            raise ValueError("--sex describes a file, or goes with --kind mortality. Give either.")
        return Plan.from_the_un(labels[0], options.revision)
    if not options.sex:
        raise ValueError("The UN's death rates are by sex. Add --sex female or --sex male.")
    if options.revision == 2022:
        raise ValueError("The UN's death rates are of the 2024 revision. Leave out --revision.")
    return Plan.deaths_from_the_un(labels[0], options.sex)


def _read(options: argparse.Namespace) -> Plan:
    given = _given(options, READER)
    labels = options.population or []
    if options.file is None:
        return _from_the_un(options, [name for name in given if name not in ("kind", "sex")])
    if options.revision is not None:
        raise ValueError("--revision chooses among the UN's estimates. Leave it out with a file.")
    if labels:
        given["population"] = labels if len(labels) > 1 else labels[0]
    names = ["population", *READER]
    try:
        rates = read_rates(options.file, **given)
    except Refusal as refusal:
        raise as_a_command(refusal, given, names, _flag, options.typed) from None
    except ValueError as error:
        raise ValueError(with_flags(str(error), names, _flag)) from None
    # The command has a warning of its own for years in the future.
    notes = [note for note in rates.notes if not note.startswith(FUTURE_NOTE)]
    rates.notes = [with_flags(note, names, _flag) for note in notes]
    arguments = [repr(str(options.file)), *(f"{name}={value!r}" for name, value in given.items())]
    return Plan(rates, f"ef.read_rates({', '.join(arguments)})")


def run(options: argparse.Namespace) -> int:
    """Forecast rates by age, and write forecast.csv, summary.csv and report.html."""
    tail(options.level)  # refuses a level that is no percentage
    horizon = None if options.horizon is None else checked_horizon(options.horizon)
    seed = whole(options.seed, "--seed", 0)
    inputs = [Path(name).expanduser() for name in (options.file, options.exposure) if name]
    check_folder(options.out, inputs)
    plan = _read(options)
    plan.is_exact = options.no_revisions
    print(plan.rates, end="\n\n", flush=True)
    plan.select(options.years, options.ages)
    plan.leave_out(options.without)
    choose = options.lam == "auto"
    mortality = plan.rates.kind == "mortality"
    lam = None if choose else options.lam
    own = _given(options, ["components", "jump_off"])
    name = name_of_model(plan.rates, options.model, options.lam, own)
    in_logs = takes_zeros(plan.rates, name)
    if in_logs and choose:
        raise ValueError(f"--model {name} works with logarithms. Leave out --lambda.")
    plan.complete(zeros=(mortality or lam == 0) and not in_logs)
    if horizon is None:
        horizon = plan.choose_horizon()
    model = model_for(plan.rates, name, lam, own)
    analysis = Analysis(plan, model, choose, horizon, options.level, seed)

    tables = {"forecast.csv": analysis.forecast.to_frame(options.level)}
    tables["summary.csv"] = analysis.summary
    written = write_all(as_csv(tables) | {"report.html": page(analysis)}, options.out)
    notes = [note for note in analysis.notes if note not in plan.rates.notes]  # printed above
    print(f"Model: {analysis.description}", *notes, "", analysis.sentence, sep="\n")
    for warning in analysis.warnings:
        print(f"Warning: {warning}")
    print("Wrote", ", ".join(map(str, written)))
    return 0


def _range(text: str) -> tuple[int | None, int | None]:
    match = re.fullmatch(r"(\d*) ?[-–:,] ?(\d*)", text.strip())
    if not match or not any(match.groups()):
        raise argparse.ArgumentTypeError(f"write a range as 15-49, 1970: or :2019, not {text!r}")
    first = int(match[1]) if match[1] else None
    last = int(match[2]) if match[2] else None
    return first, last


def _years(text: str) -> list[int]:
    mistake = f"write years as 2020,2021 or 2020-2022, not {text!r}"
    years: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"(\d{1,4})(?:[-–:](\d{1,4}))?", part.strip())
        if not match:
            raise argparse.ArgumentTypeError(mistake)
        first = int(match[1])
        last = int(match[2]) if match[2] else first
        if last < first:
            raise argparse.ArgumentTypeError(mistake)
        years.extend(range(first, last + 1))
    return years


def _lambda(text: str) -> float | str:
    try:
        return text if text == "auto" else number(float(text), "λ", 0)
    except ValueError:
        remedy = "give auto, or a number of at least 0 (below it, means and limits are infinite)"
        raise argparse.ArgumentTypeError(f"{remedy}, not {text!r}") from None


def arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", nargs="?", type=Path, help="rates or counts by year and age (default: Kenya)")
    about = f"steps ahead, each a year or a period (default: enough for {YEARS_AHEAD} years)"
    add("--horizon", type=int, metavar="H", help=about)
    add("--out", type=Path, default="forecast", metavar="DIR", help="(default: ./forecast)")
    add("--level", type=float, default=80, help="of the intervals, in per cent (default: 80)")
    add("--seed", type=int, default=0, help="of the simulated paths (default: 0)")

    add = parser.add_argument_group("the data").add_argument
    about = "the rows to keep. Without a file: any country, by name, ISO code or UN number"
    add("--population", action="append", help=about)
    about = "of the UN's estimates (default: the bundled one; 2024 is downloaded)"
    add("--revision", type=int, choices=[2022, 2024], help=about)
    about = "take the UN's estimates as exact, as for a country with a good birth register"
    add("--no-revisions", action="store_true", help=about)
    for name, settings in READER.items():
        add(f"--{name}", **settings)
    add("--years", type=_range, metavar="A-B", help="the years to fit (default: from 1950)")
    add("--ages", type=_range, metavar="A-B", help="the ages to keep (default: all)")
    about = "years to leave as gaps, such as those of a pandemic: 2020,2021 or 2020-2022"
    add("--without", type=_years, action="extend", default=[], metavar="YEARS", help=about)

    add = parser.add_argument_group("the model").add_argument
    add("--model", choices=[*MODELS, FROM_COUNTS], help="(default: recommended)")
    about = "of Box-Cox, or auto (default: 0.5 if recommended, 0 for mortality, else 0.4)"
    add("--lambda", type=_lambda, dest="lam", metavar="LAMBDA", help=about)
    add("--components", type=int, metavar="K", help="of lee-carter or hyndman-ullah")
    add("--jump-off", choices=["fitted", "observed"], help="of lee-carter or hyndman-ullah")
