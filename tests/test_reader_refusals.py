"""A refusal shows what was seen, asks for everything at once, and ends in a call that works."""

import os
import re
import shlex

import pandas as pd
import pytest
from office_tables import (
    GROUPS,
    RATES,
    as_text,
    as_workbook,
    assert_the_rates,
    down,
    pasted,
    refusal,
)

import edufert as ef
from edufert.cli import main

HEADER = ["Age", 2000, 2001]


def with_many_choices(folder, place="Côte d'Azur"):
    """Two sheets, two regions and two origins, in whole numbers per 10,000."""
    rows = [["Table 3"], ["Region", "Origin", "Age", *range(1990, 2002)]]
    for region in (place, "Nord"):
        for origin in ("Native", "Foreign"):
            for age, first, last in down(times=10):
                rows.append(
                    [region, origin, age, *(int(first) + i for i in range(10)), first, last]
                )
    return as_workbook(folder, {"First": rows, "Second": rows})


def test_every_choice_is_asked_for_at_once(tmp_path):
    message = refusal(with_many_choices(tmp_path))
    for part in ("'First', 'Second'", "Côte d'Azur\", 'Nord'", "'Native', 'Foreign'", "per=10000"):
        assert part in message
    assert_the_rates(pasted(message).select(years=(2000, 2001)))


def test_the_rows_and_what_was_taken_are_shown(tmp_path):
    message = refusal(as_text(tmp_path, [["Table 3"], [], HEADER, *down(times=10)]))
    assert re.search(r"\| A +\| B +\| C\n +1 \| Table 3\n +3 \| Age +\| 2000 +\| 2001\n", message)
    assert message.endswith("years: row 3; for ages: column A ('Age'); for values: B4:C10.")


def test_a_first_choice_without_numbers_is_passed_over(tmp_path):
    empty = [["Arcadia", age, "..", ".."] for age in GROUPS]
    path = as_text(tmp_path, [["Country", *HEADER], *empty, *down(before=["Utopia"])])
    assert pasted(refusal(path)).name == "Utopia"


def test_blocks_are_listed_by_their_labels_or_lines(tmp_path):
    path = as_text(tmp_path, [HEADER, ["Towns"], *down(), ["Villages"], *down(times=1.5)])
    assert "several blocks: 'Towns', 'Villages'" in refusal(path)
    assert ef.tfr(ef.read_rates(path, "villages")).tolist() == pytest.approx([2.25, 2.4])
    path = as_text(tmp_path, [HEADER, *down(), [], *down(times=2)])
    assert "'lines 2 to 8', 'lines 10 to 16'" in refusal(path)
    assert_the_rates(pasted(refusal(path)))


def test_the_call_for_a_data_frame_and_for_people(tmp_path):
    table = pd.DataFrame(RATES, GROUPS).mul(10).astype(int)
    assert_the_rates(pasted(refusal(table), table=table))
    rows = [["country", "year", "age", "female", "male"]]
    rows += [[c, 2020, age, 1.5, 2.5] for c in "AB" for age in ("0-49", "50+")]
    with pytest.raises(ValueError) as caught:
        ef.read_population(as_text(tmp_path, rows))
    assert pasted(str(caught.value)).total == 8000


def test_no_call_is_proposed_where_none_works(tmp_path):
    message = refusal(as_text(tmp_path, [["Live births"], HEADER, *down(times=10)]))
    assert "counts" in message and "ef.read_rates" not in message


def test_numbers_that_are_neither_kind_are_refused(tmp_path):
    survivors = [[age, 0.99 - age / 200, 0.99 - age / 210] for age in range(0, 100, 5)]
    assert "do not run with age" in refusal(as_text(tmp_path, [HEADER, *survivors]))


@pytest.mark.skipif(os.name == "nt", reason="shlex splits as a Unix shell does")
def test_the_command_that_is_proposed_works(tmp_path, capsys):
    path = with_many_choices(tmp_path, place="North $HOME; 'Cape'")
    out = tmp_path / "my results"
    assert main(["forecast", str(path), "--model", "frozen", "--out", str(out)]) == 2
    message = capsys.readouterr().err
    assert "--per 10000" in message and "per=" not in message
    (command,) = re.findall(r"^ +edufert (.*)$", message, re.MULTILINE)
    assert main(shlex.split(command)) == 0
    assert "North $HOME; 'Cape'" in capsys.readouterr().out and (out / "report.html").exists()


def test_the_command_takes_cells_and_an_encoding(tmp_path, capsys):
    rows = [["Âge", *range(1990, 2002)]]
    rows += [[age, *[rate] * 12] for age, rate, _ in down()] * 2
    options = ["--cells", "A1:M8", "--encoding", "cp850", "--model", "frozen"]
    path = as_text(tmp_path, rows, encoding="cp850")
    assert main(["forecast", str(path), *options, "--out", str(tmp_path / "out")]) == 0
    assert pd.read_csv(tmp_path / "out/summary.csv")["median"].iloc[0] == pytest.approx(1.5)
