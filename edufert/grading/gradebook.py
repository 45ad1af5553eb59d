"""The table of marks and its records. It is complete on disk after every student."""

import os
import shutil
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from .records import Record, Records
from .rows.attempts import WORK, choose, worth
from .rows.edits import cells_of, keep_entries, merge_rows, student_cells
from .rows.handed_in import Key, key_of
from .rows.students import origin_of, owner_of
from .rows.table import Cells, read_table, write_table
from .submissions import repaired
from .writing import as_text, earlier_name, write_whole

__all__ = ["Gradebook", "Row", "write_whole"]


@dataclass(eq=False)
class Row:
    """A row as it stands in the table. Where it differs from its record, the lecturer edited it."""

    cells: Cells
    record: Record | None  # None: from the first release, or typed in by hand

    @property
    def file(self) -> str:
        return self.record.file if self.record else repaired(self.cells["file"])

    @property
    def key(self) -> Key:
        if self.record:
            return key_of(self.record)
        return owner_of(origin_of(self.file).student, self.file), self.cells["exercise"]


class Gradebook:
    """One row for each student and exercise.

    An earlier table is continued with `resume`. Otherwise it is copied to `backup`, since the
    lecturer may have added marks to it.
    """

    def __init__(self, path: Path, resume: bool) -> None:
        self.path = path
        self.rows: list[Row] = []
        self.backup: Path | None = None
        self.moved: list[str] = []  # files of the rows whose entries had to make way
        self._records = Records(path)
        self._before: list[Row] = []
        if not os.path.lexists(path):
            return
        self._before = [self._row(cells) for cells in read_table(path)]
        if resume:
            self.rows = list(self._before)
        else:
            self.backup = earlier_name(path)

    def _row(self, cells: Cells) -> Row:
        if "checksum" not in cells:
            origin = origin_of(repaired(cells["file"]))
            return Row(cells | student_cells(origin.student, origin.late), None)
        return Row(cells, self._records.get(cells["file"], cells["checksum"]))

    @property
    def records(self) -> list[Record]:
        return sorted((row.record for row in self.rows if row.record), key=lambda r: r.file)

    @property
    def seed(self) -> int | None:
        """The seed of most rows."""
        seeds = [str(r.record.seed) if r.record else r.cells.get("seed", "") for r in self.rows]
        counts = Counter(int(seed) for seed in seeds if seed.isdecimal())
        return counts.most_common(1)[0][0] if counts else None

    @property
    def earlier_files(self) -> set[str]:
        """The files that the rows with records have stood for, and may have feedback for."""
        keys = {key_of(record) for record in self.records}
        keys |= {(owner, "") for owner, _ in keys}
        files = {row.file for row in self._before if row.key in keys}
        files |= {file for record in self.records for file, _ in record.others}
        return files - {row.file for row in self.rows if row.record is None}

    def claim(self, key: Key, files: Sequence[Record], all_keys: Collection[Key]) -> list[Row]:
        """The rows that these files continue, among them the student's rows without any work."""
        names = {as_text(record.file) for record in files}
        rows = [row for row in self.rows if row.key == key]
        for row in self.rows:
            if row.key in all_keys:
                continue
            same_student = row.key[0] == key[0] or as_text(row.file) in names
            if same_student and row.key[1] in ("", key[1]):
                rows.append(row)
        return rows

    def history(self, rows: Sequence[Row]) -> list[Record]:
        """The attempts behind some rows, beginning with those that count."""
        counted = [row.record for row in rows if row.record]
        names = [name for record in counted for name in record.others]
        others = [self._records.get(as_text(file), checksum) for file, checksum in names]
        return counted + [record for record in others if record]

    def enter(self, present: Sequence[Record], rows: Sequence[Row]) -> None:
        """Put one row for a student's graded files in the place of `rows`, and write the table."""
        rows = [row for row in rows if row in self.rows]  # another exercise may have taken one
        record, others = choose(present, self.history(rows))
        names = {as_text(file.file) for file in present}
        for row in rows:
            only_in_table = row.record is None and as_text(row.file) not in names
            has_work = row.cells["status"] in ("graded", "stopped")
            if only_in_table and has_work and worth(record) < WORK:
                remark = as_text(f"Not counted: {record.file} ({record.status}).")
                if remark not in row.cells.get("note", ""):
                    row.cells["note"] = f"{row.cells.get('note', '')} {remark}".strip()
                self._save([])
                return

        cells = cells_of(record)
        if rows:
            first, *rest = sorted(rows, key=lambda row: as_text(row.file) != cells["file"])
            record = replace(record, likeness=first.record.likeness if first.record else [])
            if len(rows) == 1 and record == first.record:
                return
            cells = keep_entries(first.cells, first.record, record)
            for row in rest:
                cells = merge_rows(cells, row.cells, row.record)
            if cells.get("earlier_entries", "") != first.cells.get("earlier_entries", ""):
                self.moved.append(cells["file"])
        self.rows = [row for row in self.rows if row not in rows] + [Row(cells, record)]
        self._save([*others, record])

    def note_likeness(self, notes: dict[Key, list[str]]) -> None:
        """Replace the notes on likeness in all rows that have a record."""
        changed = []
        for row in self.rows:
            if row.record and row.record.likeness != notes.get(row.key, []):
                record = replace(row.record, likeness=notes.get(row.key, []))
                row.cells = keep_entries(row.cells, row.record, record)
                row.record = record
                changed.append(record)
        self._save(changed)

    def _save(self, records: Sequence[Record]) -> None:
        if self.backup and not self.backup.exists():
            self._back_up(self.backup)
        # The table goes first. If a spreadsheet has locked it, newer records would make its old
        # marks look like the lecturer's own.
        write_table(self.path, [row.cells for row in self.rows])
        for record in records:
            self._records.add(record, as_text(record.file))

    def _back_up(self, backup: Path) -> None:
        try:
            if self._records.folder.is_dir():
                shutil.copytree(self._records.folder, Records(backup).folder, dirs_exist_ok=True)
            shutil.copyfile(self.path, backup)
        except OSError as error:
            raise ValueError(
                f"Cannot keep the earlier table as {backup} ({error}). Choose another --out."
            ) from None
