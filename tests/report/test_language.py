import pytest

from stability.errors import InputError
from stability.notation import parse
from stability.report.inline import Emphasis
from stability.report.language import Phrases, catalogue, fill, languages, placeholders


@pytest.mark.parametrize("language", languages())
def test_every_language_has_the_keys_and_placeholders_of_english(language):
    def outline(templates):
        return {key: placeholders(template) for key, template in templates.items()}

    assert outline(catalogue(language)) == outline(catalogue("en"))


@pytest.mark.parametrize("language", languages())
def test_every_template_can_be_filled(language):
    for template in catalogue(language).values():
        fill(template, **dict.fromkeys(placeholders(template), parse("x")))


def test_lists_follow_the_language():
    assert [Phrases("en").join("abc"[:count]) for count in range(4)] == [(), ("a",), ("a and b",), ("a, b and c",)]
    assert Phrases("id").join("abc", "or") == ("a, b, atau c",)


def test_templates_hold_mathematics_and_emphasis():
    filled = fill("*if* ${x}*b = 1$", x=parse("a"))
    assert filled == (Emphasis(("if",)), " ", parse("a*b == 1"))


def test_what_fills_a_placeholder_stays_text():
    assert fill("See {name}.", name="$a$ *b* {name}") == ("See $a$ *b* {name}.",)


def test_an_unknown_language_names_the_known_ones():
    with pytest.raises(InputError, match="en, id"):
        Phrases("xx")
