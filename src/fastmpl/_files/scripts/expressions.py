"""Expressions that write a matrix out: a literal, a sparse matrix, or one number repeated."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Final

from fastmpl._algebra.scalars import not_a_weight
from fastmpl._errors import InputError
from fastmpl._files.faults import Fault, shown
from fastmpl._files.scripts.brackets import find_rows
from fastmpl._files.scripts.languages import Scalars, Script, negated
from fastmpl._files.scripts.values import Value, filled, from_literal, from_triples
from fastmpl._files.text.one_weight import is_weight

MAKERS: Final = r"[Ii]nf|(?:sp|mp)?zeros|(?:mp)?ones|full|fill|repmat|sparse"

_TYPE = re.compile(r"(?:MP|Any|Float\d+|Int\d*|Rational[\w{}]*)?(?=\[)")
_CALL = re.compile(r"(?:(\w+)\.)?(\w+|#)\.? ?\(\s*+")
_VARIABLE = re.compile(r"([^\W\d][\w.]*?)(?=\.copy|\.astype|(?![\w(\['.]))")
_KEEPING = re.compile(r"array|asarray|[mM]atrix|tensor|MP|maxplus|#|double|full|(?:deep)?copy")
_OPTION = re.compile(
    r"\s*+(?:(?P<closed>\))|,\s*+(?:(?:dtype\s*=\s*|(?=float\b))['\"]?(?P<type>[\w.<]+)['\"]?"
    r"|shape=\([\d, ]+\)|labels\s*=\s*(?P<labels>\[(?:[\s,]|'[^'\\\n]*'|\"[^\"\\\n]*\")*+\]))?"
    r"(?=\s*[,)]))"
)
_POINT = re.compile(r"\d\.|\.\d")
_COPY = re.compile(r"\.copy\(\)|(\.astype\((?:np\.)?float(?:64)?\))")
_TURN = re.compile(r"\s*+(?:\.?'|\.T\b)")
_NUMBER = r"""(?:[-+]?(?:\d[\d.]*+e[-+]\d+|(?:[\w%]|\.(?!\*))++)(?:\(['"][-\w]+['"]\))?)"""
_BEFORE = re.compile(rf"(?:({_NUMBER}) *\.?\* *|(-) *)?")
_AFTER = re.compile(rf" *\.?([-+*]) *(?:({_NUMBER})|\(({_NUMBER})\))")
_REPEATED = re.compile(rf"\[ *\[({_NUMBER})\] *\* *(\w+) for \w+ in range\((\w+)\) *\]")
_ARGUMENT = re.compile(r"\s*+((?:[^(),]++|\([^()]*+\))*+)([,)])")


@dataclass
class Expressions:
    """Reads expressions where these variables are known. A `Fault` says that one is computed."""

    script: Script
    scalars: Scalars
    matrices: Mapping[str, Value]

    def matrix(self, start: int, end: int) -> Value:
        value, offset = self._scaled(start, end)
        if rest := self.script.code[offset:end].lstrip().removesuffix(","):
            raise self.computed(self.script.code.index(rest[0], offset), end)
        return value

    def number(self, text: str) -> str | None:
        """The word for a single number, +inf among them."""
        try:
            word = self.script.spelling(text.strip(), self.scalars)
        except InputError:
            return None
        plain = word.strip("-") and ":" not in text
        return word if plain and (is_weight(word) or is_weight("-" + word)) else None

    def integer(self, text: str) -> int | None:
        word = self.number(text) or ""
        return int(word) if re.fullmatch(r"-?[0-9]{1,18}", word) else None

    def computed(self, start: int, end: int, why: str = "code is not run") -> Fault:
        piece = self.script.code[start : min(end, start + 200)]
        return self.script.fault(f"cannot work out {shown(piece)}: {why}", start)

    def _scaled(self, start: int, end: int) -> tuple[Value, int]:
        """A term. If it is all 0 or all 1, a number may be added to it or multiply it."""
        code = self.script.code
        before = _BEFORE.match(code, start, end)
        assert before is not None
        value, offset = self._term(before.end(), end)
        after = _AFTER.match(code, offset, end) if value.filling else None
        if not (before[0] or after):
            return value, offset
        steps = [("*", before[1] or "-1")] if before[0] else []
        steps += [(after[1], after[2] or after[3])] if after else []
        filling = value.filling
        for operator, operand in steps:
            word = self.number(operand)
            if word is None or (self.script.is_tropical and word != "-1" and word[-1].isdigit()):
                raise self.computed(start, end)
            if operator == "*" and filling in ("1", "-1"):
                filling = word if filling == "1" else negated(word)
            elif operator == "*" and word == "-1" and filling:
                filling = negated(filling)
            elif operator != "*" and filling == "0":
                filling = word if operator == "+" else negated(word)
            else:
                raise self.computed(start, end)
        return filled(
            self.script, filling or "", value.shape, start
        ), after.end() if after else offset

    def _term(self, start: int, end: int) -> tuple[Value, int]:
        script, code = self.script, self.script.code
        if repeated := _REPEATED.match(code, start, end):
            word, columns, rows = repeated.groups()
            value = self._repeated(word, [rows, columns], start, end)
            return replace(value, filling=None), repeated.end()
        if opening := _TYPE.match(code, start, end):
            brackets = find_rows(script.text, code, opening.end())
            value, offset = from_literal(script, brackets, dict(self.scalars)), brackets.end
        elif (call := _CALL.match(code, start, end)) and call[1] not in self.matrices:
            value, offset = self._call(call, end)
        elif (name := _VARIABLE.match(code, start, end)) and name[1] in self.matrices:
            value = self.matrices[name[1]]
            value, offset = replace(value, entries=dict(value.entries), filling=None), name.end()
        else:
            raise self.computed(start, end)
        if (copy := _COPY.match(code, offset, end)) and not (
            copy[1] and (value.entries or value.integers)
        ):
            value.integers, offset = False if copy[1] else value.integers, copy.end()
        turned = False
        while turn := _TURN.match(code, offset, end):
            offset, turned = turn.end(), not turned
        return value.transposed() if turned else value, offset

    def _call(self, call: re.Match[str], end: int) -> tuple[Value, int]:
        code, function, start = self.script.code, call[2], call.start()
        if function == "MI":
            raise self.computed(start, end, not_a_weight("MI's +inf", is_nan=False))
        if function == "sparse":
            return self._sparse(call, end)
        is_numpy_full = function == "full" and code[call.end() : call.end() + 1] == "("
        if _KEEPING.fullmatch(function) and not is_numpy_full:
            return self._kept(call, end)
        arguments, offset, sign = [], call.end(), ","
        while sign == "," and (argument := _ARGUMENT.match(code, offset, end)):
            arguments.append(argument[1].strip())
            offset, sign = argument.end(), argument[2]
        if sign == "," or not re.fullmatch(MAKERS, function):
            raise self.computed(start, end)
        floats = [word for word in arguments if re.fullmatch(r"(?i)[\w =.]*float\d*", word)]
        sizes = [word for word in arguments if word not in floats and word != "MP"]
        tropical = "MP" in arguments or function.startswith("mp")
        if function in ("full", "fill", "repmat") and sizes:
            word = sizes.pop(-1 if is_numpy_full else 0).removeprefix("fill_value=")
        elif function.endswith("zeros"):
            word = "-inf" if tropical or function == "spzeros" else "0"
        else:
            word = "inf" if function.lower() == "inf" else "0" if tropical else "1"
        value = self._repeated(word, sizes, start, end)
        value.has_holes = function == "spzeros" and not tropical
        value.integers = None if is_numpy_full and not floats and "." not in word else False
        value.filling = None if tropical or value.has_holes else value.filling
        return value, offset

    def _repeated(self, number: str, sizes: list[str], start: int, end: int) -> Value:
        listed = re.split(r"\s*,\s*|\s+", ",".join(sizes).strip("()[], "))
        word, counts = self.number(number), [self.integer(size) or 0 for size in listed]
        if word is None or len(counts) > 2 or min(counts) < 1:
            raise self.computed(start, end)
        is_vector = len(counts) == 1 and (self.script.is_python or self.script.is_julia)
        return filled(self.script, word, (1 if is_vector else counts[0], counts[-1]), start)

    def _kept(self, call: re.Match[str], end: int) -> tuple[Value, int]:
        """A call that leaves the entries as they are."""
        code, function = self.script.code, call[2]
        value, offset = self._scaled(call.end(), end)
        if value.has_holes and function in ("full", "Matrix"):
            raise self.computed(call.start(), end, "it has 0 where the sparse matrix has no arc")
        value.filling = None
        value.has_holes &= function not in ("MP", "maxplus", "#")
        if function in ("array", "asarray", "matrix", "tensor"):
            value.integers = False if _POINT.search(code, call.end(), offset) else None
        while option := _OPTION.match(code, offset, end):
            offset = option.end()
            if option["closed"]:
                return value, offset
            if option["labels"]:
                names = re.findall(r"'[^']*'|\"[^\"]*\"", option["labels"])
                value.labels = tuple(name[1:-1] for name in names)
            elif option["type"] and "bool" in option["type"]:
                break
            elif option["type"]:
                value.integers = bool(re.search(r"int|long$|\b[iu]\d", option["type"]))
        raise self.computed(end - len(code[offset:end].lstrip()), end)

    def _sparse(self, call: re.Match[str], end: int) -> tuple[Value, int]:
        """sparse(M), sparse(m, n), or sparse(rows, columns, weights) with or without m and n."""
        script, start = self.script, call.start()
        arguments: list[Value | str] = []
        offset, sign = call.end(), ","
        while sign == ",":
            plain = _ARGUMENT.match(script.code, offset, end)
            if plain and self.number(plain[1]):
                arguments.append(plain[1])
            else:
                value, offset = self._scaled(offset, end)
                arguments.append(value)
                plain = _ARGUMENT.match(script.code, offset, end)
                if not plain or plain[1]:
                    raise self.computed(start, end)
            sign = plain[2]
            offset = end - len(script.code[plain.end() : end].lstrip())
        match arguments:
            case [Value() as dense]:
                weights = dense.read(script)
                if "MP" not in script.code[start:offset] and not weights.numerators.all():
                    raise self.computed(start, end, "it drops each 0, which is a weight")
                return Value(dense.shape, lambda: weights), offset
            case [str(rows), str(columns)]:
                value = replace(self._repeated("-inf", [rows, columns], start, end), filling=None)
            case [Value() as rows, Value() as columns, stored, *sizes] if len(sizes) in (0, 2):
                counts = [self.integer(size) if isinstance(size, str) else None for size in sizes]
                if None in counts:
                    raise self.computed(start, end)
                if isinstance(stored, str):
                    stored = filled(script, self.number(stored) or "", rows.shape, start)
                triples = [part.read(script) for part in (rows, columns, stored)]
                value = from_triples(script, triples, [count or 0 for count in counts], start)
            case _:
                raise self.computed(start, end)
        value.has_holes = not script.is_tropical
        return value, offset
