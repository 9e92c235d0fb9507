"""SBML text as a libSBML document, vetted before native code reads it."""

import re
from xml.parsers import expat

import libsbml

from stability import limits
from stability.errors import InputError
from stability.model import placed

# The namespaces of layout and render: packages in level 3, annotations in level 2.
_DRAWING = re.compile(r"http://(www\.sbml\.org/sbml/level3/version\d/(layout|render)|projects\.eml\.org/bcb/sbml)/")
_WHOLE = r"[-+]?\d+(\.0*)?"
_DECIMAL = r"[-+]?((\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?|inf|nan)"
_NUMBERS = {
    "real": _DECIMAL,
    "integer": _WHOLE,
    "rational": rf"{_WHOLE}\s+{_WHOLE}",
    "e-notation": rf"{_DECIMAL}\s+{_WHOLE}",
}
_CN = "http://www.w3.org/1998/Math/MathML cn"
# Each start or end of an element: its offset, and whether it belongs to a drawing.
_Tags = list[tuple[int, bool]]


def _vetted_tags(data: bytes) -> _Tags:
    """The tags of well-formed XML within the limits.

    libSBML recurses in native code, where very deep nesting or a very long sum would end the process.
    """
    counts, drawn = [0], [False]
    tags: _Tags = []
    text: list[str] = []
    number: dict[str, str] = {}

    def enter(tag: str, attributes: dict[str, str]) -> None:
        nonlocal number
        if tag == _CN:
            number = attributes
            text.clear()
        text.append(" ")
        counts[-1] += 1
        counts.append(0 if tag.endswith("apply") else -len(data))
        if len(counts) > limits.MAX_XML_DEPTH or counts[-2] > limits.MAX_OPERANDS:
            cause = f"the XML is nested over {limits.MAX_XML_DEPTH} deep, "
            cause += f"or an operator has over {limits.MAX_OPERANDS:,} operands"
            raise InputError(cause, f"line {parser.CurrentLineNumber}", "Split the formula with assignment rules.")
        drawn.append(drawn[-1] or bool(_DRAWING.match(tag)))
        tags.append((parser.CurrentByteIndex, drawn[-1]))

    def leave(tag: str) -> None:
        if tag == _CN:
            with placed(f"line {parser.CurrentLineNumber}"):
                _check_number("".join(text).strip(), number)
        counts.pop()
        tags.append((parser.CurrentByteIndex, drawn.pop()))

    def refuse_doctype(*_: object) -> None:
        raise InputError("the file has a DOCTYPE, which SBML does not use", mend="Remove it.")

    parser = expat.ParserCreate(namespace_separator=" ")
    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    parser.StartDoctypeDeclHandler, parser.CharacterDataHandler = refuse_doctype, text.append
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        cause = f"this is not well-formed XML: {expat.ErrorString(error.code)}"
        raise InputError(cause, f"line {error.lineno}", "Export or download the file again.") from None
    return tags


def _check_number(written: str, attributes: dict[str, str]) -> None:
    """Refuse a MathML number that is not a plain decimal.

    libSBML reads a number as far as it can and ignores its base, so that 0,5 would be 0.
    """
    kind = attributes.get("type", "real")
    if attributes.get("base", "10") != "10" or not re.fullmatch(_NUMBERS.get(kind, ".*"), written, re.IGNORECASE):
        cause = f"{written[:40]!r} is not a decimal number of the type {kind}"
        raise InputError(cause, mend="Write it in base 10, with a point for the decimal mark and the type real.")


def _without_drawings(data: bytes, tags: _Tags) -> bytes:
    """The XML without its layout and render elements.

    Drawings say nothing about the dynamics, and exporters get them wrong. Their line ends stay, for messages.
    """
    pieces = zip([(0, False), *tags], [*(offset for offset, _ in tags), len(data)])
    kept = (b"\n" * data.count(b"\n", start, end) if drawn else data[start:end] for (start, drawn), end in pieces)
    return b"".join(kept)


def read_document(content: str) -> libsbml.SBMLDocument:
    """The document of an SBML text, unless it is invalid, of level 1, or needs an unsupported package."""
    # The text is already decoded, whatever its declaration says.
    data = ('<?xml version="1.0" encoding="UTF-8"?>' + re.sub(r"^(\s*)<\?xml[^>]*\?>", r"\1", content)).encode()
    document = libsbml.readSBMLFromString(_without_drawings(data, _vetted_tags(data)).decode())
    for error in map(document.getError, range(document.getNumErrors())):
        if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR and error.getPackage() not in ("layout", "render"):
            cause = f"this is not valid SBML: {error.getShortMessage()}"
            raise InputError(cause, f"line {error.getLine()}", "Export it again as SBML level 2 or 3.")
    if document.getModel() is None or document.getLevel() < 2:
        raise InputError("the file holds no model of SBML level 2 or 3", mend="Export it again at one of them.")
    for package in ("comp", "qual", "multi", "spatial", "arrays", "distrib"):
        if document.isPackageEnabled(package) and document.getPackageRequired(package):
            raise InputError(f"the SBML package {package} is not supported", mend="Export a flat core model.")
    return document
