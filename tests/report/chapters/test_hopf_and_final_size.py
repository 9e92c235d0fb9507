import pytest

from stability import Model
from stability.analysis.derivation import Derivation
from stability.read import load
from stability.report.chapters import DETAILS, final_size, hopf, report
from stability.report.chapters.context import Context
from stability.report.chapters.references import Bibliography
from stability.report.language import Phrases
from stability.report.plain_text import plain
from stability.report.writers import render

BRUSSELATOR = Model({"x": "1 - (b + 1)*x + x^2*y", "y": "b*x - x^2*y"})
SIR = Model({"S": "-beta*S*I", "I": "beta*S*I - gamma*I", "R": "gamma*I"}, infected=["I"])


def context(model):
    return Context(Derivation(model).subject, Phrases("en"), "full", Bibliography())


@pytest.mark.parametrize("detail", DETAILS)
@pytest.mark.parametrize(
    ("model", "lang", "words"),
    [
        (BRUSSELATOR, "en", "supercritical"),
        (BRUSSELATOR, "id", "superkritis"),
        (SIR, "en", "final size"),
        (SIR, "id", "ukuran akhir"),
    ],
)
def test_the_result_is_in_every_report(model, lang, words, detail):
    derivation = Derivation(model)
    assert words in render(report(derivation, lang=lang, detail=detail), "markdown").lower()
    assert derivation.review.withheld == []


def test_each_result_has_one_sentence():
    assert list(map(plain, hopf.conclusions(context(BRUSSELATOR)))) == ["The Hopf point at b = 2 is supercritical."]
    [lorenz] = map(plain, hopf.conclusions(context(load("lorenz").model)))
    assert "24.737 is subcritical" in lorenz
    [closed] = map(plain, final_size.conclusions(context(SIR)))
    assert "final size" in closed and "herd-immunity" in closed


def test_an_endemic_model_has_neither_chapter():
    endemic = context(load("sirs").model)
    assert hopf.chapter(endemic) is None and final_size.chapter(endemic) is None
