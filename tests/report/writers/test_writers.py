import html
import re
import shutil
import subprocess
import sys
import zipfile
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

from stability import analyze, routh
from stability.errors import InputError, MissingToolError
from stability.notation import parse
from stability.report import document as d
from stability.report.writers import notebook, render, write

TITLE = r"50% & more_ \input{x} <b>"


@pytest.mark.parametrize(("fragment", "language"), [(False, "en"), (True, "id")])
def test_a_chapter_compiles_without_overflow(overflow, sample, fragment, language):
    assert overflow(sample(TITLE, language), fragment) <= 5


@pytest.mark.skipif(not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs TeX and pdftotext")
def test_the_pdf_has_the_literal_title_and_resolved_references(sample, tmp_path):
    for name in "ab":
        write(sample(TITLE, figures=False), tmp_path / f"{name}.pdf")
    text = subprocess.run(["pdftotext", tmp_path / "a.pdf", "-"], capture_output=True, text=True).stdout
    assert TITLE in text
    assert "By (1) and Table 1" in text
    assert (tmp_path / "a.pdf").read_bytes() == (tmp_path / "b.pdf").read_bytes()


def test_html_is_one_file_with_well_formed_mathematics(sample, crowded):
    page = render(sample(TITLE), "html") + render(crowded(0), "html")
    assert f"<h1>{html.escape(TITLE)}</h1>" in page
    assert "<details" in page
    assert all(target.startswith(("data:", "#")) for target in re.findall(r'(?:src|href)="([^"]*)', page))
    for formula in re.findall(r"<math.*?</math>", page):
        assert not re.search(r"\\(?!_)", "".join(ElementTree.fromstring(formula).itertext()))


@pytest.mark.parametrize("text", [TITLE, "1. one", "- *a* [b](c) `d` $e$ &amp;", "# x", "---"])
def test_text_stays_text_in_markdown(text):
    assert html.unescape(MarkdownIt().render(notebook(text))) == f"<p>{text}</p>\n"


def test_word_has_native_equations_and_the_literal_title(sample, crowded, tmp_path):
    pytest.importorskip("pypandoc")
    document = d.Document(TITLE, sample(figures=False).blocks + crowded(0).blocks)
    for name in "ab":
        write(document, tmp_path / f"{name}.docx")
    root = ElementTree.fromstring(zipfile.ZipFile(tmp_path / "a.docx").read("word/document.xml"))
    text = "".join(node.text or "" for node in root.iterfind(".//{*}t"))
    assert text.startswith(TITLE)
    assert "$" not in text
    assert len(root.findall(".//{*}oMath")) > 50
    assert (tmp_path / "a.docx").read_bytes() == (tmp_path / "b.docx").read_bytes()


def test_a_notebook_gets_dollar_mathematics():
    assert notebook(d.paragraph("So ", parse("R0 > 1"), ".")) == "So $R_{0} > 1$.\n"


def test_a_missing_engine_leaves_the_old_file(sample, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    (path := tmp_path / "report.pdf").write_text("old")
    with pytest.raises(MissingToolError, match="texlive"):
        write(sample(figures=False), path)
    assert [entry.read_text() for entry in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(("name", "fragment"), [("a.rtf", False), ("a.html", True)])
def test_an_impossible_format_is_refused(tmp_path, name, fragment):
    with pytest.raises(InputError, match=r"\.tex"):
        write(d.Document("", ()), tmp_path / name, fragment)


def test_importing_the_formats_loads_nothing_heavy():
    code = "import sys, stability.report.writers.latex; print({'sympy', 'matplotlib', 'numpy'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_the_public_documents_display_in_a_notebook():
    documents = analyze("sir").document(detail="brief"), routh([1, 2, 3]).document()
    assert all(document._repr_markdown_() == render(document, "markdown") for document in documents)
