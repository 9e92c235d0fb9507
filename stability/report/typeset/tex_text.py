"""Any text as ASCII LaTeX that prints it literally, with the standard fonts alone."""

import re
import unicodedata

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa varkappa lambda mu nu xi pi "
    "varpi rho varrho sigma varsigma tau upsilon phi varphi chi psi omega "
    "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
GREEK = dict(zip("αβγδϵεζηθϑικϰλμνξπϖρϱσςτυϕφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK_NAMES.split()))
_MATHEMATICAL = GREEK | {
    "≤": "leq", "≥": "geq", "≠": "neq", "≈": "approx", "×": "times", "·": "cdot", "±": "pm", "→": "rightarrow",
    "←": "leftarrow", "↔": "leftrightarrow", "⇒": "Rightarrow", "⇔": "Leftrightarrow", "∞": "infty", "∈": "in",
    "∂": "partial", "√": "surd", "•": "bullet", "✓": "checkmark", "÷": "div", "†": "dagger", "∑": "Sigma",
}  # fmt: skip
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327", "`'^~=u.\"rHvdc"))
_SPECIAL = {
    # The typewriter font has these as real characters, so that they can be found and copied in the PDF.
    **{character: rf"\texttt{{\char{ord(character)}}}" for character in '_^~"$'},
    **{character: "\\" + character for character in "%&#{}"},
    **{character: rf"\ensuremath{{\{name}}}" for character, name in _MATHEMATICAL.items()},
    **{character: rf"\textsubscript{{{digit}}}" for digit, character in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{character: rf"\textsuperscript{{{digit}}}" for digit, character in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧοĐđ", "ABEZHIKMNOPTXoDd")),
    "\\": r"\textbackslash{}", "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "`": "{`}",
    "[": "{[}", "]": "{]}", "*": "{*}", "–": "{--}", "—": "{---}", "‘": "{`}", "’": "{'}", "“": "{``}", "”": "{''}",
    "…": r"\dots{}", "−": r"\ensuremath{-}", "°": r"\ensuremath{^\circ}", "\u00a0": "~", "‐": "-", "⁄": "/",
    "ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}", "ø": r"\o{}", "Ø": r"\O{}",
    "ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}", "§": r"\S{}", "⁻": r"\ensuremath{^-}",
}  # fmt: skip
_JOINED_WORD = 13  # characters; a longer word may break at its hyphens and underscores
_LONG_WORD = 18  # a longer one would overflow a narrow column, so it may break anywhere
_SYLLABLE = 6  # characters between those breaks


def printable(text: str) -> str:
    """One line without control characters."""
    spaced = re.sub(r"[^\S\u00a0]+", " ", unicodedata.normalize("NFC", text))
    return "".join(character for character in spaced if unicodedata.category(character) not in ("Cc", "Cf", "Cs", "Cn"))


def fragments(word: str) -> list[str]:
    """The parts of a word between which a line may break."""
    if len(word) > _JOINED_WORD and len(parts := re.findall(r"[^-_]+[-_]*|[-_]+", word)) > 1:
        return [piece for part in parts for piece in fragments(part)]
    if len(word) <= _LONG_WORD and word.isascii() or len(spelled(word)) <= _LONG_WORD:
        return [word]
    return [word[start : start + _SYLLABLE] for start in range(0, len(word), _SYLLABLE)]


def spelled(text: str) -> str:
    """The text with a code point in place of each character that the fonts lack."""
    return "".join(known if (known := _character(item)).startswith("[U+") else item for item in text)


def escape(text: str, *, breakable: bool = True) -> str:
    """Text as LaTeX that prints it literally. If `breakable`, long words may break."""
    words = printable(text).split(" ")
    parts = (fragments(word) if breakable else [word] for word in words)
    line = " ".join(r"\allowbreak{}".join("".join(map(_character, part)) for part in word) for word in parts)
    return re.sub(r"(?<!\{)(?<!\{-)-(?=-)", "-{}", line).replace("[U+", "{}[U+")


def _character(character: str) -> str:
    if character in _SPECIAL:
        return _SPECIAL[character]
    if character.isascii():
        return character
    base, *marks = list(unicodedata.normalize("NFD", character))
    if marks and base.isascii() and base.isalpha() and all(mark in _ACCENTS for mark in marks):
        # TeX cannot stack two accents over a letter.
        return rf"\{_ACCENTS[marks[0]]}{{{base}}}"
    if (plain := unicodedata.normalize("NFKC", character)) != character:
        return "".join(map(_character, plain))
    return f"[U+{ord(character):04X}]"
