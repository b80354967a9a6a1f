"""SDF3's XML for synchronous and cyclo-static dataflow graphs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Final
from xml.parsers import expat

from fastmpl._clock import check_time
from fastmpl._errors import InputError
from fastmpl._files.choosing import refuse_name
from fastmpl._files.faults import Fault, shown
from fastmpl._files.options import Options
from fastmpl._files.text.one_weight import parse_word
from fastmpl._models.dataflow import MAX_EXPANSION, Channel, expand_dataflow
from fastmpl._networks.graph import EventGraph

SDF3_MARK: Final = re.compile(r"<(?:\w+:)?sdf3[\s>]")


@dataclass(slots=True)
class _Element:
    tag: str
    attributes: dict[str, str]
    line: int
    children: list["_Element"] = field(default_factory=list)

    def each(self, *tags: str) -> Iterator["_Element"]:
        return (child for child in self.children if child.tag in tags)

    def __getitem__(self, name: str) -> str:
        if name not in self.attributes:
            raise Fault(f"<{self.tag}> has no attribute {name!r}", self.line)
        return self.attributes[name].strip()


def read_sdf3(text: str, options: Options) -> EventGraph:
    refuse_name(options.name)
    root = _parse(text)
    application = next(root.each("applicationGraph"), root)
    graphs = list(application.each("sdf", "csdf"))
    if len(graphs) != 1:
        cause = f"expected one <sdf> or <csdf> graph, and found {len(graphs)}"
        if (kind := root.attributes.get("type", "sdf")) not in ("sdf", "csdf"):
            cause = f"SDF3 graphs of the type {shown(kind)} are not read, only 'sdf' and 'csdf'"
        raise Fault(cause, application.line)
    actors = _by_name(graphs[0], "actor")
    if not actors:
        raise Fault("the graph has no actors", graphs[0].line)
    ports = {name: _by_name(actor, "port") for name, actor in actors.items()}
    reader = _Sequences()
    channels = [_channel(element, ports, reader) for element in graphs[0].each("channel")]
    return expand_dataflow(_execution_times(application, actors, reader), channels)


def _parse(text: str) -> _Element:
    """Expat alone tells lines. A document type is refused, and with it every entity."""
    parser = expat.ParserCreate()
    stack = [_Element("", {}, 0)]

    def begin(tag: str, attributes: dict[str, str]) -> None:
        check_time()
        if len(stack) > 64:
            raise Fault("the XML is nested past the limit of 64 levels", parser.CurrentLineNumber)
        stack.append(_Element(tag.rpartition(":")[2], attributes, parser.CurrentLineNumber))
        stack[-2].children.append(stack[-1])

    def refuse(*_: object) -> None:
        cause = "a document type declaration is not read: delete <!DOCTYPE ...>"
        raise Fault(cause, parser.CurrentLineNumber)

    parser.StartElementHandler, parser.StartDoctypeDeclHandler = begin, refuse
    parser.EndElementHandler = lambda _: stack.pop()
    try:
        # The text is decoded already, and a blank line before its declaration does no harm.
        parser.Parse(re.sub(r"\A(\s*)<\?xml\s[^>\n]*>", r"\1", text), True)
    except expat.ExpatError as error:
        cause = f"the XML is damaged: {expat.ErrorString(error.code)}"
        raise Fault(cause, error.lineno, error.offset + 1) from None
    return stack[0].children[0]


def _by_name(parent: _Element, tag: str) -> dict[str, _Element]:
    named: dict[str, _Element] = {}
    for element in parent.each(tag):
        if named.setdefault(element["name"], element) is not element:
            raise Fault(f"the {tag} {shown(element['name'])} is there twice", element.line)
    return named


class _Sequences:
    """Reads lists of numbers such as "1,0,3*2", and bounds what their repeats add up to."""

    def __init__(self) -> None:
        self._length = 0

    def numbers(self, element: _Element, name: str) -> list[Fraction]:
        values: list[Fraction] = []
        for word in element[name].split(","):
            repeats, _, number = word.strip().rpartition("*")
            try:
                value = int(number) if number.isdigit() and len(number) < 19 else parse_word(number)
                count = int(repeats or 1)
            except (InputError, ValueError):
                count = 0
            if count < 1 or isinstance(value, float) or value < 0:
                cause = f"{name} must hold numbers of at least 0, got {shown(word)}"
                raise Fault(cause, element.line)
            self._length += count
            if self._length > MAX_EXPANSION:
                raise Fault(f"the phases are past the limit of {MAX_EXPANSION:,}", element.line)
            values += [Fraction(value)] * count
        return values

    def counts(self, element: _Element, name: str) -> list[int]:
        values = self.numbers(element, name)
        if any(value.denominator != 1 for value in values):
            raise Fault(f"{name} must hold whole numbers, got {shown(element[name])}", element.line)
        return [value.numerator for value in values]


def _channel(element: _Element, ports: dict[str, dict[str, _Element]], read: _Sequences) -> Channel:
    name = element.attributes.get("name", f"on line {element.line}")
    rates = []
    for end, direction in (("src", "out"), ("dst", "in")):
        actor, port = element[f"{end}Actor"], element[f"{end}Port"]
        found = ports.get(actor, {}).get(port)
        if found is None or found.attributes.get("type", direction).lower() != direction:
            lack = f"has no {direction}put port {shown(port)}" if actor in ports else "is not there"
            cause = f"the channel {shown(name)} names the actor {shown(actor)}, which {lack}"
            raise Fault(cause, element.line)
        rates.append(read.counts(found, "rate"))
    tokens = read.counts(element, "initialTokens") if "initialTokens" in element.attributes else [0]
    if len(tokens) > 1:
        raise Fault("initialTokens must be one number", element.line)
    return Channel(name, element["srcActor"], element["dstActor"], rates[0], rates[1], tokens[0])


def _execution_times(
    application: _Element, actors: dict[str, _Element], read: _Sequences
) -> dict[str, list[Fraction]]:
    """Those of each actor's last default processor; or, with no default, of its only one."""
    processors: dict[str, list[_Element]] = {name: [] for name in actors}
    for section in application.each("sdfProperties", "csdfProperties"):
        for properties in section.each("actorProperties"):
            if properties["actor"] not in actors:
                raise Fault(f"there is no actor {shown(properties['actor'])}", properties.line)
            processors[properties["actor"]] += properties.each("processor")
    times = {}
    for name, own in processors.items():
        defaults = [p for p in own if p.attributes.get("default", "").lower() in ("true", "1")]
        if len(own) > 1 and not defaults:
            raise Fault(
                f"none of the processors of the actor {shown(name)} is the default", own[0].line
            )
        time = next((defaults or own)[-1].each("executionTime"), None) if own else None
        if time is None:
            raise Fault(f"the actor {shown(name)} has no execution time", actors[name].line)
        times[name] = read.numbers(time, "time")
    return times
