"""Folders of periodic timetables, as LinTim and TimPassLib lay them out."""

from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.accepted import WeightLike
from fastmpl._algebra.exact import Exact
from fastmpl._errors import InputError
from fastmpl._files.faults import Fault, MissingFileError, shown
from fastmpl._files.networks.cells import names_in, times_in
from fastmpl._files.networks.columns import Columns
from fastmpl._files.networks.periodic_tables import ACTIVITIES, EVENTS, TIMES, opened, stated_period
from fastmpl._files.options import Options
from fastmpl._files.sources import FilePath, faults_named, path_text
from fastmpl._kernels.integers import magnitude, widened
from fastmpl._models.schedule import Schedule, schedule_of
from fastmpl._models.timetable import Timetable, timetable_of
from fastmpl._models.timetable_input import as_period
from fastmpl._networks.names import by_appearance

_USUAL_TYPES = frozenset({"drive", "wait", "change", "headway", "turnaround", "sync"})


def read_timetable(
    folder: FilePath,
    *,
    types: Iterable[str] | None = None,
    period: WeightLike | None = None,
    encoding: str | None = None,
) -> Timetable:
    """Read a periodic timetable from a folder of LinTim's or TimPassLib's files.

    Parameters
    ----------
    folder
        It holds `Activities-periodic.giv` and `Timetable-periodic.tim`, or `Activities.csv` and
        `Timetable.csv`. A LinTim data set, with these in `timetabling`, will do too.
    types
        The types of activity that pass a delay on, such as ``["drive", "wait"]``. By default, all
        but "sync".
    period
        By default, `period_length` in the folder's configuration.
    encoding
        That of files which have no byte-order mark, and are neither UTF-8 nor cp1252.

    Returns
    -------
    Timetable
        Its events are their ids, as text. Its places are the activities of those types in order,
        and then the way back of each "headway".

    Raises
    ------
    InputError
        If a file is missing or faulty, an activity names an unknown event, or the timetable breaks
        the bounds of an activity of any type. The message gives the file and the line.
    """
    root, options = Path(path_text(folder)), Options(encoding=encoding)
    if not root.is_dir():
        if root.exists():
            raise InputError(f"{root}: a timetable is a folder of files: give that folder")
        raise MissingFileError(f"{root}: no such folder")
    if (root / "timetabling").is_dir():
        root = root / "timetabling"
    activities, timing, listing = ACTIVITIES.require(root), TIMES.require(root), EVENTS.find(root)
    whole = stated_period(root, options) if period is None else as_period(period)
    with opened(timing, TIMES, options) as (table, at, separator):
        events = _Events(table, at["event"], "has a second time here")
        times = times_in(table, at["time"], None, separator)
    if listing is not None:
        with opened(listing, EVENTS, options) as (listed, column, _):
            known = _Events(listed, column["event"], "is listed twice")
            events.numbers_of(listed, column["event"], f"has no time in {timing.name}")
        with faults_named(str(timing)):
            known.numbers_of(table, at["event"], f"is not in {listing.name}")
    with opened(activities, ACTIVITIES, options) as (table, at, separator):
        absent = f"is not in {(listing or timing).name}"
        ends = [events.numbers_of(table, at[end], absent) for end in ("source", "target")]
        lower, upper = (times_in(table, at[bound], None, separator) for bound in ("lower", "upper"))
        words, (codes,) = table.words(at["type"])
        if "" in words:
            raise table.fault(
                "the type is missing", int((codes == words.index("")).argmax()), at["type"]
            )
        kinds = [word.strip('"').casefold() for word in words]
        taken = np.isin(kinds, list(_chosen(types, kinds)))[codes]
        turned = np.flatnonzero(taken & np.isin(kinds, ["headway"])[codes])

        # Seen from its target, an activity takes at least the period less its upper bound.
        rows = np.concatenate([np.arange(len(table)), turned])
        back = Exact(upper.finite, -upper.numerators, upper.denominator).shifted(whole)
        common = np.lcm(lower.denominator, back.denominator, dtype=object)
        least = np.concatenate([lower.over(common), back.over(common)[turned]])
        schedule = schedule_of(
            np.concatenate([ends[0], ends[1][turned]]),
            np.concatenate([ends[1], ends[0][turned]]),
            Exact.reduced(np.ones(len(rows), np.bool_), least, common),
            times,
            whole,
            lambda row, cause: table.fault(
                f"the activity cannot be kept: {cause}", rows[row], at["lower"]
            ),
        )
        _check_bounds(schedule, upper, table, at["upper"])
        kept = np.append(np.flatnonzero(taken), np.arange(len(table), len(rows)))
        fields = ("sources", "targets", "least", "buffers", "tokens")
        chosen = schedule._replace(**{name: getattr(schedule, name)[kept] for name in fields})
        return timetable_of(chosen, events.names)


class _Events:
    """The ids in a column, each of which must be there once."""

    def __init__(self, table: Columns, column: int, twice: str) -> None:
        self.names, (codes,) = names_in(table, column)
        for row in np.flatnonzero(codes != np.arange(len(codes)))[:1].tolist():
            raise table.fault(f"the event {self.names[codes[row]]} {twice}", row, column)

    def numbers_of(self, table: Columns, column: int, absent: str) -> NDArray[np.int32]:
        """Where each id of another column stands among these."""
        names, (codes,) = names_in(table, column)
        if isinstance(names, np.ndarray) and isinstance(self.names, np.ndarray):
            # These come first, and so keep their numbers.
            both = np.concatenate([self.names, names])
            ranks = by_appearance(both, both)[0][len(self.names) :]
            numbers = np.where(ranks < len(self.names), ranks, -1)[codes]
        else:
            index = {str(name): number for number, name in enumerate(self.names)}
            numbers = np.array([index.get(str(name), -1) for name in names], dtype=np.int32)[codes]
        for row in np.flatnonzero(numbers < 0)[:1].tolist():
            raise table.fault(f"the event {names[codes[row]]} {absent}", row, column)
        return numbers


def _chosen(types: Iterable[str] | None, present: list[str]) -> set[str]:
    if types is None:
        return set(present) - {"sync"}
    listed = list(types) if isinstance(types, Iterable) and not isinstance(types, str) else [types]
    for kind in listed:
        if not isinstance(kind, str) or kind.casefold() not in _USUAL_TYPES.union(present):
            raise Fault(f"there is no type {shown(kind)} among {shown(sorted(set(present)))}")
    return {kind.casefold() for kind in listed}


def _check_bounds(schedule: Schedule, upper: Exact, table: Columns, column: int) -> None:
    planned = (schedule.least + schedule.buffers)[: len(table)]
    # The schedule's denominator need not be a multiple of that of the upper bounds.
    bound = (magnitude(upper.numerators) + 1) * schedule.denominator + upper.denominator
    most = widened(upper.numerators, bound) * schedule.denominator // upper.denominator
    broken = np.flatnonzero(planned > most)
    for row in broken[:1].tolist():
        cause = (
            f"the timetable gives this activity {schedule.number(planned[row])}, "
            f"outside its bounds {schedule.number(schedule.least[row])} to "
            f"{Fraction(int(upper.numerators[row]), upper.denominator)}"
        )
        if len(broken) > 1:
            period = schedule.number(schedule.period)
            cause += f". In all {len(broken):,} activities break theirs: is the period {period}?"
        raise table.fault(cause, row, column)
