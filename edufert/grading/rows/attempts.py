"""Which of a student's attempts at an exercise gets the mark."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from ..records import Record
from .handed_in import NO_NOTEBOOK

# Seconds. An export may stamp each file as it packs it, so a small difference means nothing.
SAME_TIME = 120
COUNTER = re.compile(r"(.*?)(?: ?\((\d{1,3})\)|[ _-]v(\d{1,3}))?", re.DOTALL)
NOTHING, UNREADABLE, UNTOUCHED, ONLY_TEXT, WORK = range(5)


def worth(record: Record) -> int:
    """An attempt never displaces one of more worth, however late it is."""
    if record.status == NO_NOTEBOOK:
        return NOTHING
    if record.status in ("unreadable", "not recognised"):
        return UNREADABLE
    if record.status != "not attempted":
        return WORK
    written = record.notebook.written().values() if record.notebook else []
    return ONLY_TEXT if any(answer for _, answer in written) else UNTOUCHED


def same_attempt(one: Record, other: Record) -> bool:
    return (one.checksum, one.attachment) == (other.checksum, other.attachment)


def match_earlier(files: Sequence[Record], history: Sequence[Record], seed: int) -> list[Record]:
    """The files' records, with the results of those whose contents were graded before."""
    batch = 1 + max((record.batch for record in history), default=0)
    records = []
    for file in files:
        record = replace(file, seed=seed, batch=batch)
        before = next((old for old in history if same_attempt(old, file)), None)
        if before:
            record = replace(record, batch=before.batch)
            cannot_be_run = bool(file.status)  # as when --checks was forgotten this time
            if before.checks and (before.seed == seed or cannot_be_run):
                record = replace(before, file=file.file, late=file.late, saved=file.saved)
        records.append(record)
    return records


def choose(present: Sequence[Record], history: Sequence[Record]) -> tuple[Record, list[Record]]:
    """The attempt that counts, with remarks that say why, and all the others.

    `present` are in this export. `history` are from earlier runs, first the one that counted.
    """
    attempts: list[Record] = []
    for record in present:
        if not any(same_attempt(record, other) for other in attempts):
            # Written marks refer to a file by name, so it keeps the one that it came under.
            name = next((old.file for old in history if same_attempt(old, record)), record.file)
            attempts.append(replace(record, file=name))
    absent = [old for old in history if not any(same_attempt(old, new) for new in attempts)]

    most = max(map(worth, attempts))
    rivals = [record for record in attempts if worth(record) == most]
    latest = [record for record in rivals if not any(_later(other, record) for other in rivals)]
    latest = latest or rivals  # the signs contradict each other
    chosen = max(latest, key=_score)
    undecided = len(latest) > 1 and most >= ONLY_TEXT
    counted = next((old for old in history if old.status != "error"), None)
    if counted and counted in absent and _stays(counted, chosen):
        chosen, undecided = counted, False

    others = [record for record in attempts + absent if record is not chosen]
    remarks = _remarks(chosen, others, undecided)
    names = [[record.file, record.checksum] for record in others]
    count = 1 + sum(worth(record) > NOTHING for record in others)
    return replace(chosen, attempts=count, others=names, remarks=remarks), others


def _score(record: Record) -> float:
    return record.marks.score if record.marks else 0


def _by_stamps(one: Record, other: Record) -> float:
    """Positive if `one` was saved later, negative if earlier, and 0 if that cannot be told."""
    for first, second in zip(one.saved, other.saved, strict=False):
        if first and second and abs(first - second) > SAME_TIME:
            return first - second
    return 0


def _counter(file: str) -> tuple[str, int]:
    """`work (2).ipynb` and `work_v2.ipynb` are both ("work", 2)."""
    match = COUNTER.fullmatch(PurePosixPath(file).stem)
    assert match  # it fits any name
    return match[1], int(match[2] or match[3] or 0)


def _later(one: Record, other: Record) -> bool:
    if one.attachment != other.attachment:
        return one.attachment > other.attachment
    if _by_stamps(one, other):
        return _by_stamps(one, other) > 0
    (stem, number), (other_stem, other_number) = _counter(one.file), _counter(other.file)
    return stem == other_stem and number > other_number


def _stays(counted: Record, new: Record) -> bool:
    """Whether the attempt that counted so far still does, although this export lacks it."""
    if worth(counted) != worth(new):
        return worth(counted) > worth(new)
    if counted.batch == new.batch:  # they came together, and somebody has taken one away
        return False
    if counted.attachment != new.attachment:
        return counted.attachment > new.attachment
    seen_before = new.batch < counted.batch
    stamped_earlier = _by_stamps(new, counted) < 0
    if counted.file == new.file:
        return seen_before and stamped_earlier
    return seen_before or stamped_earlier


def _remarks(chosen: Record, others: Sequence[Record], undecided: bool) -> list[str]:
    listed = [_describe(record, chosen) for record in others if not _is_past(record, chosen)]
    if not listed:
        return []
    if undecided:
        reason = (
            "Which attempt is later cannot be told, so the best score counts; to count another, "
            "remove this file and use --resume."
        )
    elif worth(chosen) < ONLY_TEXT:
        reason = "There are several files."
    elif all(worth(record) >= worth(chosen) for record in others):
        reason = "The later attempt counts."
    else:
        reason = "The latest attempt with work in it counts."
    more = f" and {len(listed) - 5} more" if len(listed) > 5 else ""
    return [f"{reason} Not counted: {'; '.join(listed[:5])}{more}."]


def _is_past(record: Record, chosen: Record) -> bool:
    """A PDF is of no interest once the notebook has followed it."""
    return worth(record) == NOTHING < worth(chosen) and record.batch < chosen.batch


def _describe(record: Record, chosen: Record) -> str:
    name = PurePosixPath(record.file).name
    if record.file == chosen.file:
        name = f"another version of {name}"
    result = record.status
    if record.marks and worth(record) == WORK:
        result = f"{record.marks.score:g} of {record.marks.max_score:g}"
    if chosen.late and not record.late:
        result += ", on time"
    return f"{name} ({result})"
