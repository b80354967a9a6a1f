"""Formats that are not read. Each is refused by its name, with a way on."""

import re
import zipfile
from typing import NoReturn

from fastmpl._files.faults import Fault

_LEGS = "list its arcs as CSV, under the header source,target,time,tokens"
_NETWORKX = f"{_LEGS}; or load it with NetworkX, and pass the graph to Matrix"
_PETRI = f"if each place has one transition before it and one after, {_LEGS}, a row for each place"
_SHEET = "save it as .xlsx or CSV"
_COPY = "copy the table to a text file"
_PANDAS = "load it with pandas, and pass the frame to Matrix or save it as CSV"

_BINARY: dict[bytes | tuple[bytes, ...], tuple[str, str]] = {
    b"\xd0\xcf\x11\xe0": ("an old or encrypted Excel file (.xls)", _SHEET),
    b"\x89HDF": ("an HDF5 file", "save it as .npy, or with -v7"),
    b"%PDF-": ("a PDF document", _COPY),
    b"{\\rtf": ("an RTF document", "save it as plain text"),
    b"PAR1\x15": ("a Parquet file", _PANDAS),
    b"ARROW1\0": ("an Arrow or Feather file", _PANDAS),
    b"SQLite format 3\0": ("an SQLite database", "export the table as CSV"),
    (b"RDX2\nX\n", b"RDX3\nX\n", b"X\n\0\0\0"): ("R's own data format", "save it with write.csv"),
    (b"\x89PNG", b"\xff\xd8\xff"): ("a picture", "type its numbers into a text file"),
    (b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf", b"Rar!\x1a"): (
        "compressed with Zstandard, 7-Zip or RAR",
        "unpack it first",
    ),
    (b"\x80\2", b"\x80\3", b"\x80\4", b"\x80\5"): ("a pickle", "save the array as .npy"),
}
_ZIPPED = {
    "mimetype": ("an OpenDocument file (.ods)", _SHEET),
    "xl/workbook.bin": ("a binary Excel workbook (.xlsb)", _SHEET),
    "word/document.xml": ("a Word document", _COPY),
}
_LEAD = r"(?:\s++|(?://|[#%]).*+|/\*(?s:.*?)\*/)*+"
_XML = r"<(?:\?xml|!--|!DOCTYPE)(?s:.*?)<"
_TEXT = (
    (r'(?i:(?:strict\s+)?(?:di)?graph)\b\s*(?:"[^"]*"|\w+)?\s*\{', "a Graphviz DOT graph", _LEGS),
    (
        r"(?:(?:Creator|Version) .*\s+)*graph\s*\[\s*"
        r"(?:directed|multigraph|node|id|label|name|comment)\s",
        "a GML graph",
        _NETWORKX,
    ),
    (r"(?i:\*(?:network|vertices)\s)", "a Pajek network", _NETWORKX),
    (
        r"dataflow\s+graph\s+\w+\s*\{",
        "a dataflow graph in cmlib's .sdf format",
        "convert it with cmlib to a max-plus model (.mpm) or to SDF3 XML",
    ),
    (
        r"(?:markov\s+chain|finite\s+state\s+automaton)\s+\w+\s*\{",
        "a cmlib Markov chain or automaton",
        "give a max-plus model (.mpm)",
    ),
    (
        r"\((?:set-logic|set-info|declare-const|declare-fun)\s",
        "an SMT-LIB script",
        "give it as a set of starts (--region-file)",
    ),
    (
        r"(?:.*\n){0,3}?[^\n%#'\"]*\\begin\{(?:[pbvB]?matrix|array|tabular)\}",
        "LaTeX",
        r"keep just the rows, with spaces for & and -inf for \varepsilon",
    ),
    (
        r"(?:.*\n){1,2}[riRI][usrUSR][aA] +\d+ +\d+ +\d+.*\n *\(\d+[iI]\d",
        "a Harwell-Boeing or Rutherford-Boeing matrix",
        "take its Matrix Market form (.mtx)",
    ),
    (rf"(?:{_XML}|<)pnml\b", "a Petri net in PNML", _PETRI),
    (rf"(?:{_XML}|<)(?:graphml|gexf)\b", "a graph in GraphML or GEXF", _NETWORKX),
    (rf"(?i:(?:{_XML}|<)(?:html|table)\b)", "an HTML or XML table", _PANDAS),
    (r"<\?xml\b", "XML other than SDF3's", f"save the matrix as CSV, or {_LEGS}"),
)
_MARKS = [(re.compile(_LEAD + mark), kind, advice) for mark, kind, advice in _TEXT]
_KEYS = (
    ({"places", "transitions"}, "a Petri net in JSON", _PETRI),
    ({"nets"}, "a Petri net in JSON", _PETRI),
    ({"nodes", "links"}, "a graph in node-link JSON", _NETWORKX),
    ({"nodes", "edges"}, "a graph in node-link JSON", _NETWORKX),
    ({"cells", "nbformat"}, "a Jupyter notebook", "copy the matrix's cell to a text file"),
)


def refuse_binary(data: bytes) -> None:
    for magic, (kind, advice) in _BINARY.items():
        if data.startswith(magic):
            _refuse(kind, advice)


def refuse_zipped(archive: zipfile.ZipFile) -> None:
    for member in _ZIPPED.keys() & archive.namelist():
        _refuse(*_ZIPPED[member])


def refuse_text(head: str) -> None:
    for mark, kind, advice in _MARKS:
        if mark.match(head):
            _refuse(kind, advice)


def refuse_json(keys: set[str]) -> None:
    for telling, kind, advice in _KEYS:
        if telling <= keys:
            _refuse(kind, advice)


def _refuse(kind: str, advice: str) -> NoReturn:
    raise Fault(f"the file is {kind}, which is not read: {advice}")
