"""Reading XML without expanding entities, which can fill the memory or fetch other files."""

from typing import IO, NamedTuple
from xml.parsers import expat

from kinetochore_abm.core.errors import InputError

_CHUNK = 4096


class Element(NamedTuple):
    line: int
    tag: str
    attributes: dict[str, str]


def read_elements(text: str) -> list[Element]:
    """Every element of a document, in the order of the opening tags."""
    elements: list[Element] = []
    try:
        _parser(elements).Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(f"is damaged or incomplete XML ({error}). Save it again.") from None
    return elements


def refuse_entities(file: IO[bytes]) -> None:
    """Check a file that a library will parse. Entities are declared before the first element."""
    elements: list[Element] = []
    parser = _parser(elements)
    try:
        while not elements and (chunk := file.read(_CHUNK)):
            parser.Parse(chunk)
    except InputError:
        raise
    except (expat.ExpatError, ValueError, LookupError):
        return  # not XML, such as a picture


def _parser(elements: list[Element]) -> expat.XMLParserType:
    def refuse(*_: object) -> None:
        raise InputError(
            "holds XML with a DOCTYPE, whose entities are not expanded. Save it again from the "
            "program that made it, or export the tracks as CSV."
        )

    def collect(tag: str, attributes: dict[str, str]) -> None:
        elements.append(Element(parser.CurrentLineNumber, tag, attributes))

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler, parser.StartElementHandler = refuse, collect
    return parser
