"""What the pages share: one file each, which the browser is told to let fetch nothing."""

import base64
import hashlib
from collections.abc import Iterable
from html import escape
from pathlib import Path

from ..records import Record
from ..writing import as_text
from .finding import Part
from .rendering import markdown, verbatim

STATIC = Path(__file__).with_name("static")
POLICY = (
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
    "base-uri 'none'; form-action 'none'"
)


def page(title: str, body: Iterable[str], scripts: Iterable[str] = ()) -> str:
    """A whole page. Only the named files of `static` may run in it."""
    style = (STATIC / "pages.css").read_text("utf-8")
    script = "".join((STATIC / name).read_text("utf-8") for name in scripts)
    policy = POLICY
    if script:
        digest = base64.b64encode(hashlib.sha256(script.encode("utf-8")).digest()).decode()
        policy += f"; script-src 'sha256-{digest}'"
        script = f"<script>{script}</script>"
    return (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{style}</style>\n"
        f"<main><h1>{escape(title)}</h1>\n" + "\n".join(body) + f"</main>{script}</html>\n"
    )


def who(record: Record) -> str:
    """The student's name and number, or else the file's name."""
    student = record.student
    if student.number:
        name = f"{student.name} ({student.number})".strip()
    else:
        name = student.name or record.file
    return as_text(f"_{name}")[1:]  # printable, but with no apostrophe for a spreadsheet


def shown(parts: Iterable[Part]) -> str:
    """Cells as Jupyter shows them."""
    cells = [
        markdown(part.text, part.images) if part.kind == "markdown" else verbatim(part.text)
        for part in parts
    ]
    return f'<div class="cells">{"".join(cells)}</div>' if cells else ""


def flag(text: str) -> str:
    return f'<p class="flag">{escape(text)}</p>'
