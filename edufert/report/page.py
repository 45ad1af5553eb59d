"""The report of a forecast."""

import pandas as pd

from ..datasets.un import BUNDLED
from . import figures
from .analysis import PATHS, Analysis
from .document import bullets, document, listing, paragraph, software, tabulated, warning_box
from .plan import WITHOUT_LAMBDA


def _backtest(a: Analysis) -> list[str]:
    if a.test is None:
        return [paragraph("There is no backtest; the warnings say why.")]
    overall = a.test.overall
    table = pd.DataFrame(
        {
            "mean error": overall["mfe"].map("{:+.2g}".format),
            "absolute error": overall["mafe"].map("{:.3g}".format),
            "coverage": overall["coverage"].map("{:.0%}".format),
        }
    )
    text = (
        f"The model was fitted again to the years up to {a.origin}, and up to each later year, and "
        "its forecasts were compared with what followed. Frozen rates assume that nothing changes. "
        f"Coverage is the share of outcomes inside the {a.level:g}% interval. These forecasts "
        "overlap, so they are little more than one trial."
    )
    names = [f"{measure}, {model}" for measure, model in overall.index]
    if a.allows_for_revisions:
        text += " They start from today's estimates of past years, and so need no allowance for "
        text += "revisions."
    parts = [paragraph(text), tabulated(table.set_axis(names))]
    if a.remarks:
        weight = "That can be chance: the model's intervals have been tested in many countries."
        parts.append(paragraph(" ".join([*a.remarks, weight])))
    return [*parts, figures.backtest(a)]


def _lambda(a: Analysis) -> list[str]:
    if isinstance(a.model, WITHOUT_LAMBDA):
        return [paragraph("This model works with the logarithm of the rates, which is λ = 0.")]
    if a.choice is None:
        return [paragraph("No other value of λ was tried; the warnings say why.")]
    text = "λ = 0 models the logarithm of the rates, and λ = 1 the rates themselves."
    failed = f" Not fitted: λ = {', '.join(f'{lam:g}' for lam in a.choice.failures)}."
    reason = f"{failed} {next(iter(a.choice.failures.values()))}" if a.choice.failures else ""
    return [paragraph(text + reason), figures.lambda_curve(a)]


def _doubts(a: Analysis) -> str:
    if not a.is_pooled:
        return "Intervals take the model to be right and the data to be exact."
    source = (
        "The TFR's intervals come from the errors of similar countries in the UN's World "
        f"Population Prospects {BUNDLED}"
    )
    if a.allows_for_revisions:
        return f"{source}, and allow for a revision of the last estimates."
    return f"{source}, and take the data to be exact."


def _methods(a: Analysis) -> str:
    return paragraph(
        f"{a.rates.kind.capitalize()} rates for {a.rates.years[0]} to {a.rates.years[-1]}, in "
        f"{len(a.rates.ages)} age groups from age {a.rates.ages[0]}, were forecast to "
        f"{a.forecast.years[-1]} by {a.fit.title}, where λ is the Box–Cox parameter. Point "
        f"forecasts are medians. {a.measure} is computed on {PATHS:,} simulated paths, with seed "
        f"{a.seed}. {_doubts(a)} {software()}"
    )


def _some_rows(summary: pd.DataFrame) -> pd.DataFrame:
    """All of a few steps. Of more, the first, the last, and evenly spaced ones between."""
    steps = len(summary)
    if steps <= 5:
        return summary
    spacing = max(5, steps // 50 * 5)
    rows = {0, *range(4, steps, spacing), steps - 1}
    return summary.iloc[sorted(rows)]


def page(a: Analysis) -> str:
    """The whole report as HTML."""
    title = f"{a.rates.name or 'Your data'}: a {a.rates.kind} forecast"
    facts = (f"{name.capitalize()}: {fact}" for name, fact in a.rates.summary().facts.items())
    sections = {
        "Warnings": [warning_box(a.warnings)],
        "The data as understood": [bullets([*facts, *a.notes]), figures.rainbow(a)],
        "The forecast by age": [
            figures.schedule(a),
            paragraph("forecast.csv has every year and age."),
        ],
        "How it did in the past": _backtest(a),
        "The transformation": _lambda(a),
        "The model and its residuals": [
            a.fit._repr_html_(),
            figures.residuals(a),
            a.shocks_test._repr_html_()
            if a.shocks_test
            else paragraph("Too few residuals vary to test."),
        ],
        "Methods": [_methods(a)],
        "The same in Python": [listing(a.code)],
    }
    opening = [figures.fan(a), tabulated(_some_rows(a.summary))]
    return document("forecast", title, a.sentence, opening, sections)
