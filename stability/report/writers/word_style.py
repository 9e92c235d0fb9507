"""Restyle pandoc's Word file as a thesis: black Times on A4, ruled tables sized to their contents, centred figures."""

import io
import re
import zipfile
from collections.abc import Sequence

_FONT = '<w:rFonts w:ascii="Times New Roman" w:hAnsi="Times New Roman" w:cs="Times New Roman"/>'
_PAGE = (
    '<w:pgSz w:w="11906" w:h="16838"/>'
    '<w:pgMar w:top="1417" w:right="1417" w:bottom="1417" w:left="1417" w:header="708" w:footer="708" w:gutter="0"/>'
)
_CENTRED = '<w:jc w:val="center"/>'
_RULES = '<w:tblBorders><w:top w:val="single" w:sz="8"/><w:bottom w:val="single" w:sz="8"/></w:tblBorders>'
_TWIPS_PER_EM = 240  # at 12 points
_TEXT_WIDTH = 9072  # twips: A4 less its margins


def restyled(archive: bytes, columns: Sequence[Sequence[float]]) -> bytes:
    """The .docx file in a thesis's format. `columns` holds the widths in em for each table, in order."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(archive)) as source, zipfile.ZipFile(stream, "w") as target:
        for entry in source.infolist():
            data = source.read(entry)
            if entry.filename == "word/styles.xml":
                styles = re.sub(r"<w:color [^>]*/>", "", data.decode())
                data = re.sub(r"<w:rFonts [^>]*Theme[^>]*/>", _FONT, styles).encode()
            elif entry.filename == "word/document.xml":
                data = _body(data.decode(), columns).encode()
            target.writestr(entry, data)
    return stream.getvalue()


def _body(xml: str, columns: Sequence[Sequence[float]]) -> str:
    widths = iter(columns)
    xml = re.sub(r"(?s)<w:tbl>.*?</w:tbl>", lambda found: _table(found[0], next(widths)), xml)
    xml = re.sub(r"</w:pPr>(?=\s*<w:r>\s*<w:drawing>)", _CENTRED + "</w:pPr>", xml)
    # A picture stays with the caption below it, and a table with the line above it.
    xml = re.sub(r"(?s)<w:p>.*?</w:p>(?=(\s*<w:tbl>)?)", _kept_with_next, xml)
    return xml if "<w:pgSz" in xml else xml.replace("</w:sectPr>", _PAGE + "</w:sectPr>")


def _kept_with_next(paragraph: re.Match[str]) -> str:
    leads = paragraph[1] or "<w:drawing>" in paragraph[0]
    return re.sub(r"<w:pStyle [^>]*/>", r"\g<0><w:keepNext/>", paragraph[0], count=1) if leads else paragraph[0]


def _table(xml: str, widths: Sequence[float]) -> str:
    twips = [round(size * min(_TWIPS_PER_EM, _TEXT_WIDTH / sum(widths))) for size in widths]
    grid = "".join(f'<w:gridCol w:w="{size}"/>' for size in twips)
    xml = re.sub(r"(?s)<w:tblGrid>.*?</w:tblGrid>", f"<w:tblGrid>{grid}</w:tblGrid>", xml)
    xml = re.sub(r"<w:tblW [^>]*/>", f'<w:tblW w:type="dxa" w:w="{sum(twips)}"/>{_CENTRED}{_RULES}', xml)
    # Markdown has no table without a header, so a Routh array arrives with an empty one.
    header = re.search(r"(?s)<w:tr>.*?</w:tr>", xml)
    if header and "<w:tblHeader" in header[0] and not re.search(r"<[wm]:t[ >]", header[0]):
        return xml.replace(header[0], "", 1).replace('w:firstRow="1"', 'w:firstRow="0"').replace('"0020"', '"0000"')
    return xml
