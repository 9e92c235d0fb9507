"""Write a Word file with native equations, through pandoc."""

import io
import os
import re
import shutil
import subprocess
import zipfile

from stability.errors import MissingToolError, StabilityError
from stability.report.document import Document
from stability.report.formats.layout import Layout
from stability.report.formats.markdown import MarkdownWriter

# 16 cm at 12 points, less a little: Word's mathematics is wider than TeX's.
_ROOM = 34.0
_READER = "commonmark+pipe_tables+tex_math_dollars-raw_html"
_FONT = '<w:rFonts w:ascii="Times New Roman" w:hAnsi="Times New Roman" w:cs="Times New Roman"/>'
_PAGE = (
    '<w:pgSz w:w="11906" w:h="16838"/>'
    '<w:pgMar w:top="1417" w:right="1417" w:bottom="1417" w:left="1417" w:header="708" w:footer="708" w:gutter="0"/>'
)
_RULES = '<w:jc w:val="center"/><w:tblBorders><w:top w:val="single" w:sz="8"/><w:bottom w:val="single" w:sz="8"/></w:tblBorders>'


def _pandoc() -> str:
    try:
        import pypandoc

        return str(pypandoc.get_pandoc_path())
    except (ImportError, OSError):
        if found := shutil.which("pandoc"):
            return found
    mend = 'Install the word extra (pip install ".[word]" in the source folder), or put pandoc on the PATH.'
    raise MissingToolError("a Word file needs pandoc", mend=mend)


def word(document: Document) -> bytes:
    command = [_pandoc(), "--from", _READER, "--to", "docx", "--output", "-", "--shift-heading-level-by=-1"]
    source = MarkdownWriter(Layout(document, _ROOM, portable=True)).whole()
    done = subprocess.run(
        [*command, "--metadata", f"lang={document.language}"],
        input=source.encode(),
        capture_output=True,
        env={"SOURCE_DATE_EPOCH": "315532800"} | os.environ,
    )
    if done.returncode:
        raise StabilityError(f"pandoc failed: {done.stderr.decode(errors='replace').strip()[:300]}")
    return _restyled(done.stdout)


def _restyled(archive: bytes) -> bytes:
    """Pandoc's look is an office letter's; a thesis has black Times on A4, and ruled tables."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(archive)) as source, zipfile.ZipFile(stream, "w") as target:
        for entry in source.infolist():
            data = source.read(entry)
            if entry.filename == "word/styles.xml":
                styles = re.sub(r"<w:color [^>]*/>", "", data.decode())
                data = re.sub(r"<w:rFonts [^>]*Theme[^>]*/>", _FONT, styles).encode()
            elif entry.filename == "word/document.xml":
                body = re.sub(r"<w:tblW [^>]*/>", rf"\g<0>{_RULES}", data.decode())
                if "<w:pgSz" not in body:
                    body = body.replace("</w:sectPr>", _PAGE + "</w:sectPr>")
                data = body.encode()
            target.writestr(entry, data)
    return stream.getvalue()
