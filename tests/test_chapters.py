"""The chapters' sources, their stored notebooks, and the rules that they follow."""

import re

import pytest
from pytest import approx

from edufert.datasets import download
from tools import ROOT, notebooks

every_page = pytest.mark.parametrize("name", notebooks.names())
every_chapter = pytest.mark.parametrize("name", notebooks.chapters())
NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]?\d+)?")


@every_page
def test_the_notebook_is_its_source_executed_from_top_to_bottom(name):
    assert notebooks.in_step(name), "run: python course.py refresh"
    assert notebooks.reuse_outputs(notebooks.source(name), notebooks.stored(name))
    assert f"notebooks/{name}" in (ROOT / "_toc.yml").read_text("utf-8")


@every_chapter
def test_every_cell_has_its_place_in_the_slides(name):
    cells = notebooks.source(name).cells
    kinds = [cell.metadata.slideshow.slide_type for cell in cells]
    assert set(kinds) == {"slide", "fragment", "skip"}
    assert 15 <= kinds.count("slide") <= 25
    for cell in (cell for cell, kind in zip(cells, kinds, strict=True) if kind == "slide"):
        assert cell.cell_type == "markdown" and cell.source.startswith("#"), "a slide needs a title"


@every_chapter
def test_every_figure_has_a_caption_and_alt_text(name):
    figures = 0
    for cell in notebooks.stored(name).cells:
        if any("image/png" in output.get("data", {}) for output in cell.get("outputs", [])):
            assert cell.metadata.mystnb.image.alt
        elif "Sliders: " not in printed(cell):  # a slider brings its own alt text
            continue
        assert len(cell.outputs) == 1 and cell.metadata.mystnb.figure.caption, cell.source
        figures += 1
    assert figures >= 5


@every_chapter
def test_every_chapter_has_an_exercise(name):
    assert (ROOT / "solutions" / f"{name}.ipynb").exists()


@every_page
def test_outputs_hold_nothing_of_the_authors_machine(name):
    for cell in notebooks.stored(name).cells:
        assert not re.search(r" at 0x|site-packages|ipykernel_|/home/|/Users/|/tmp/", printed(cell))


def printed(cell):
    outputs = cell.get("outputs", [])
    return "".join(out.get("text") or out.get("data", {}).get("text/plain", "") for out in outputs)


@pytest.mark.slow
@every_page
def test_executing_it_again_passes_its_assertions_and_prints_the_same(name):
    notebook = notebooks.stored(name)
    if any(download.status(file) != "present" for file in download.REGISTRY):
        tagged = [cell for cell in notebook.cells if "download" in cell.metadata.get("tags", [])]
        notebook.cells = [cell for cell in notebook.cells if cell not in tagged]
    before = [printed(cell) for cell in notebook.cells]
    notebooks.execute(notebook)
    for cell, old in zip(notebook.cells, before, strict=True):
        new = printed(cell)
        assert NUMBER.sub("", new).split() == NUMBER.sub("", old).split(), cell.source
        expected = approx([float(x) for x in NUMBER.findall(old)], rel=0.02, abs=1e-3)
        assert [float(x) for x in NUMBER.findall(new)] == expected, cell.source
