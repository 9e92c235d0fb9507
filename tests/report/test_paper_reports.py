import re
from functools import cache
from pathlib import Path

import pytest

from stability.api.report import document_of
from stability.read import load_all
from stability.report.writers import render

REPORTS = Path(__file__).parents[2] / "reports"
PAPERS = ("diphtheria", "discrete_sir", "measles_seir", "measles_sir", "mpox")


@cache
def document(name):
    main, *variants = load_all(name)
    return document_of(main, variants)


def without_drawings(source):
    """The points of a curve come from an adaptive solver, whose last digits differ between machines."""
    return re.sub(r"\\begin\{tikzpicture\}.*?\\end\{tikzpicture\}", "", source, flags=re.DOTALL).splitlines()


@pytest.mark.parametrize("name", PAPERS)
def test_the_stored_report_is_the_one_generated_now(name):
    fresh = render(document(name), "latex")
    stored = (REPORTS / f"{name}.tex").read_text(encoding="utf-8")
    assert without_drawings(fresh) == without_drawings(stored), f"run: stability report {name} -o reports/{name}.tex"


@pytest.mark.parametrize("fragment", [False, True])
@pytest.mark.parametrize("name", PAPERS)
def test_the_report_compiles_and_stays_on_its_pages(overflow, name, fragment):
    assert overflow(document(name), fragment) < 1
