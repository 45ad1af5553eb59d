"""`edufert project`."""

import argparse
import warnings
from pathlib import Path

from .. import datasets
from ..arguments import number, tail, whole
from ..datasets.un_people import LAST_ESTIMATE
from ..labels import step_of
from ..population import SEXES, Population
from ..projection.recommended import EARLIEST, PERIOD
from ..rates import Rates
from ..readers import read_migration, read_population, read_rates
from ..report.assumptions import (
    SEX_RATIO,
    Assumptions,
    Given,
    Migrants,
    un_base,
    un_fertility,
    un_migration,
    un_mortality,
)
from ..report.files import as_csv, check_folder, write_all
from ..report.outlook import Outlook
from ..report.outlook_page import page
from .own_files import OwnFile

FILES = ("base", "fertility", "mortality", "migration")
WORDS = ("none", "un")  # that --migration takes in place of a file
LATEST = 2300  # a later --until is a slip
WITHOUT_THE_DOWNLOAD = (
    "A country's projection needs the UN's data, which are downloaded once: run `edufert data` "
    "where there is a network. Your own files need no download: give --base, --fertility and "
    "--mortality, and perhaps --migration."
)


def _paths(options: argparse.Namespace, flag: str) -> list[Path]:
    """The files that were given for one of `FILES`."""
    given = getattr(options, flag)
    if given is None or (flag == "migration" and given in WORDS):
        return []
    return [Path(name) for name in (given if isinstance(given, list) else [given])]


def _own(options: argparse.Namespace, flag: str) -> list[OwnFile]:
    settings = getattr(options, f"{flag}_option")
    paths = _paths(options, flag)
    if settings and not paths:
        raise ValueError(f"--{flag}-option describes a file. Give one as --{flag}.")
    return [OwnFile(path, flag, settings, options.population, options.typed) for path in paths]


def _inputs(options: argparse.Namespace) -> list[Path]:
    """Every file that may be read, such as one of exposures."""
    paths = []
    for flag in FILES:
        paths += _paths(options, flag)
        paths += [Path(each.partition("=")[2]) for each in getattr(options, f"{flag}_option")]
    return [path.expanduser() for path in paths]


def _country(options: argparse.Namespace, needed_for: str) -> str:
    """The country whose data stand in for a file that was not given."""
    if options.population is None and options.base is not None:
        raise ValueError(
            f"A projection needs {needed_for} too. Give a file as --{needed_for}, or name a "
            "country with --population to take the UN's."
        )
    return datasets.un_country(options.population or "Kenya").name


def _base(options: argparse.Namespace) -> Given[Population]:
    files = _own(options, "base")
    if files:
        dated = {} if options.start is None else {"year": options.start}
        return files[0].read(read_population, **dated)
    year = LAST_ESTIMATE if options.start is None else options.start
    if year not in range(EARLIEST, LAST_ESTIMATE + 1, PERIOD):
        raise ValueError(
            f"With the UN's population, --from is one of {EARLIEST}, {EARLIEST + PERIOD} and so on "
            f"to {LAST_ESTIMATE}, not {year}. For another year, give your own as --base."
        )
    return un_base(_country(options, "base"), year)


def _fertility(options: argparse.Namespace) -> Given[Rates]:
    files = _own(options, "fertility")
    if files:
        return files[0].read(read_rates, kind="fertility")
    return un_fertility(_country(options, "fertility"))


def _mortality(options: argparse.Namespace) -> dict[str, Given[Rates]]:
    files = _own(options, "mortality")
    if len(files) > len(SEXES):
        raise ValueError("--mortality takes one file with both sexes, or women's and then men's.")
    if not files:
        return {sex: un_mortality(_country(options, "mortality"), sex) for sex in SEXES}
    return {
        "female": files[0].read(read_rates, kind="mortality", sex="female"),
        "male": files[-1].read(read_rates, kind="mortality", sex="male"),
    }


def _takes_un_migration(options: argparse.Namespace) -> bool:
    """A country's migrants are not those of a region, so one's own base must ask for them."""
    if options.migration is None:
        return options.base is None or options.assumptions == "un"
    return bool(options.migration == "un")


def _assumptions(options: argparse.Namespace) -> Assumptions:
    if options.assumptions == "un":
        _check_the_variant(options, options.start)  # before anything is downloaded
    base = _base(options)
    year = base.value.year
    if not year < options.until <= LATEST:
        raise ValueError(
            f"--until is the projection's last year, from {year + 1} to {LATEST}. It cannot be "
            f"{options.until}."
        )
    own_migration = _own(options, "migration")
    migration: Given[Migrants] | None = None
    if own_migration:
        migration = own_migration[0].read(read_migration)
    fertility = _fertility(options)
    mortality = _mortality(options)

    from_variant = []  # what comes from the UN's medium variant
    if options.assumptions == "un":
        _check_the_variant(options, year)
        from_variant = _from_the_variant(options)
    elif _takes_un_migration(options):
        migration = un_migration(_country(options, "migration"))

    plan = Assumptions(base, options.until, is_cut=options.start is not None)
    plan.match_ages(
        fertility.value,
        [each.value for each in mortality.values()],
        None if migration is None else migration.value,
    )
    if from_variant:
        plan.add_the_un_s(_country(options, from_variant[0]), from_variant)
    if "fertility" not in from_variant:
        plan.add_fertility(fertility)
    if "mortality" not in from_variant:
        plan.add_mortality(mortality)
    if "migration" not in from_variant:
        plan.add_migration(migration)
    if "sex_ratio" not in from_variant:
        plan.add_sex_ratio(*_sex_ratio(options, year))
    if options.migration is None and not _takes_un_migration(options):
        plan.warnings.append(
            "Nobody is taken to arrive or leave. Give a file as --migration; or --migration un if "
            "this is a whole country, or --migration none if that is meant."
        )
    return plan


def _check_the_variant(options: argparse.Namespace, year: int | None) -> None:
    if options.population is None and options.base is not None:
        raise ValueError("--assumptions un are those of a country. Name it with --population.")
    if year is not None and year < LAST_ESTIMATE and _takes_un_migration(options):
        raise ValueError(
            f"The UN's medium variant begins in {LAST_ESTIMATE}, and cannot start from {year}. "
            "Leave out --assumptions un, or start later."
        )


def _from_the_variant(options: argparse.Namespace) -> list[str]:
    """The components for which the user gave nothing."""
    names = [name for name in ("fertility", "mortality") if getattr(options, name) is None]
    if _takes_un_migration(options):
        names.append("migration")
    if options.sex_ratio is None:
        names.append("sex_ratio")
    return names


def _sex_ratio(options: argparse.Namespace, year: int) -> tuple[float, str]:
    """Boys born for each girl, and the reason."""
    if options.sex_ratio is not None:
        return number(options.sex_ratio, "--sex-ratio"), "as asked"
    if options.fertility is not None:
        return SEX_RATIO, "as in most populations; --sex-ratio changes that"
    ratios = datasets.un_sex_ratio(_country(options, "fertility"))
    known_in = LAST_ESTIMATE if options.start is None else min(year, LAST_ESTIMATE)
    ended = ratios.loc[: known_in - step_of(ratios.index)]
    if ended.empty:
        return SEX_RATIO, "as in most populations; --sex-ratio changes that"
    return float(ended.iloc[-1]), f"the UN's estimate for the five years from {ended.index[-1]}"


def _outlook(options: argparse.Namespace, seed: int) -> Outlook:
    with warnings.catch_warnings(record=True) as caught:  # for the report as well
        warnings.simplefilter("always", UserWarning)
        plan = _assumptions(options)
        country = _country(options, "base") if options.base is None else None
        name = country or options.population or plan.base.name or "Your data"
        try:
            outlook = Outlook(plan, name, country, options.level, seed)
        except ValueError as error:
            raise ValueError(str(error).replace("until=", "--until")) from None
    outlook.warnings += dict.fromkeys(str(each.message) for each in caught)  # each once
    return outlook


def run(options: argparse.Namespace) -> int:
    """Project a population, and write totals.csv, population.csv and report.html."""
    tail(options.level)  # refuses a level that is no percentage
    seed = whole(options.seed, "--seed", 0)
    check_folder(options.out, _inputs(options), "projection")
    try:
        outlook = _outlook(options, seed)
    except datasets.DataUnavailable as error:
        raise ValueError(f"{WITHOUT_THE_DOWNLOAD}\n{error}") from None

    texts = as_csv({"totals.csv": outlook.totals, "population.csv": outlook.by_age})
    written = write_all(texts | {"report.html": page(outlook)}, options.out)
    print(outlook.name)
    for name, source in outlook.assumptions.sources.items():
        print(f"  {name}: {source}")
    print(*outlook.notes, "", outlook.sentence, sep="\n")
    for warning in outlook.warnings:
        print(f"Warning: {warning}")
    print("Wrote", ", ".join(map(str, written)))
    return 0


def arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    about = (
        "any country, by name, ISO code or UN number (default: Kenya); in files, the rows to keep"
    )
    add("--population", help=about)
    add("--until", type=int, default=2050, metavar="YEAR", help="the last year (default: 2050)")
    about = "the year to start from; no later year is used (default: 2020, or the last of --base)"
    add("--from", type=int, dest="start", metavar="YEAR", help=about)
    about = "forecasts by the recommended models (the default), or the UN's medium variant"
    add("--assumptions", choices=["recommended", "un"], default="recommended", help=about)
    add("--sex-ratio", type=float, metavar="R", help="boys born for each girl, such as 1.05")
    add("--out", type=Path, default="projection", metavar="DIR", help="(default: ./projection)")
    add("--level", type=float, default=80, help="of the intervals, in per cent (default: 80)")
    add("--seed", type=int, default=0, help="of the simulated paths (default: 0)")

    add = parser.add_argument_group("your own files, each in place of the UN's data").add_argument
    add("--base", metavar="FILE", help="the population by sex and age")
    add("--fertility", metavar="FILE", help="rates by year and age")
    about = "rates by year and age: one file with both sexes, or women's and then men's"
    add("--mortality", nargs="+", action="extend", metavar="FILE", help=about)
    about = "net migrants by sex and age, or their totals by year; or the word none, or un"
    add("--migration", metavar="FILE", help=about)
    examples = ("unit=1000", "per=1000", "exposure=FILE", "per=period")
    for flag, example in zip(FILES, examples, strict=True):
        about = f"an option of that file's reader, such as {example}; it may be repeated"
        add(f"--{flag}-option", action="append", default=[], metavar="NAME=VALUE", help=about)
