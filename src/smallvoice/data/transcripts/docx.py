"""Extract the text of a Word document (.docx), as it reads with its tracked changes accepted."""

from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from smallvoice.base.errors import InputError
from smallvoice.io.markup import parse_xml, xml_parts

_SIGNS = {"tab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_NOT_TEXT = ("del", "moveFrom", "pPr", "rPr", "Fallback", "rt")


def read_docx(path: Path) -> str:
    """Return a Word document's text, with a line for each paragraph or row of a table.

    Comments, footnotes and page headers are left out.
    """
    parts = xml_parts(path, r"word/document[0-9]*\.xml")
    if not parts:
        raise InputError(f"{path}: not a Word document; save it as .docx or as plain text")
    return "".join(_text(parse_xml(path, parts[min(parts)])))


def _name(element: Element) -> str:
    """Return an element's tag without its namespace, which differs between the strict and the transitional format."""
    return element.tag.rpartition("}")[2]


def _text(element: Element) -> Iterator[str]:
    name = _name(element)
    if name == "tr":
        yield "\t".join("".join(_text(cell)).strip() for cell in element).strip()
    elif name not in _NOT_TEXT:
        yield (element.text or "") if name == "t" else _SIGNS.get(name, "")
        for child in element:
            yield from _text(child)
    if name in ("p", "tr"):
        yield "\n"
