"""The compiled loop over a stack: from each float matrix to its answer. See `_kernels.stack`."""

import math
from typing import Any, NamedTuple

from fastmpl._kernels import search, stack
from fastmpl._kernels.components import Components, find_components
from fastmpl._kernels.grid import DOUBLE, SINGLE
from fastmpl._kernels.jit.binding import address, aligned, at, compilable
from fastmpl._kernels.jit.graphs import components_in, policy_in
from fastmpl._kernels.jit.memory import epsilon, filled, limit, load, store, store_narrowed, width
from fastmpl._kernels.jit.reading import read_matrix
from fastmpl._kernels.jit.space import Buffer, rows_of
from fastmpl._kernels.jit.vectors import DOUBLES, lowest_bit
from fastmpl._kernels.lanes import HOPELESS
from fastmpl._kernels.policy import (
    FLOAT_LIMIT,
    OUT_OF_RANGE,
    Graph,
    Policy,
    find_potential,
    has_cycle_upstream,
    iterate_policy,
    start_policy,
)
from fastmpl._kernels.search import SQUARES, START, UNDECIDED
from fastmpl._kernels.stack import (
    BEYOND,
    CYCLICITY,
    DENOMINATOR,
    FINITE,
    LEVELS,
    NEVER_PERIODIC,
    NUMERATOR,
    PENDING,
    STATUS,
    TRANSIENT,
    UNBOUNDED,
    block_cells,
    padded,
)

for _function in (search.advance, search.build_squares, search.search, search.settle):
    compilable(_function)
compilable(stack.block_cells)
compilable(stack.padded)


class Arcs(NamedTuple):
    """Room for a subgraph and its components."""

    starts: Any
    sources: Any
    found: Components


@compilable
def write_slack(graph: Graph, policy: Policy, fastest: int, space: Buffer, tight: Arcs) -> None:
    """Put the normalised matrix, whose entries are ≤ 0, into the space, and list its zeros."""
    stride, out, count = graph.starts[1], rows_of(space, SQUARES), 0
    period, gain = float(policy.period[fastest]), policy.gain[fastest]
    for row in range(graph.size):
        tight.starts[row], level = count, policy.keys[row] + gain
        for base in range(0, stride, 64):
            zeros = 0
            for column in range(base, min(stride, base + 64), DOUBLES):
                weights = load(graph.weights, row * stride + column)
                slack = weights * period + load(policy.keys, column) - level
                store_narrowed(out, row * space.stride + column, slack)
                zeros |= (slack == 0.0) << (column - base)
            while zeros:
                tight.sources[count] = base + lowest_bit(zeros)
                count, zeros = count + 1, zeros & (zeros - 1)
    tight.starts[graph.size] = count


@compilable
def is_unbounded(graph: Graph, arcs: Arcs, critical: Any) -> bool:
    """Whether some component has a cycle but no critical state. `arcs` holds the tight arcs."""
    found, count = arcs.found, 0
    for row in range(graph.size):
        critical[row] = found.period[found.label[row]]
        for arc in range(graph.starts[row], graph.starts[row + 1]):
            arcs.sources[count] = arc - graph.starts[row]
            count += graph.weights[arc] > -math.inf
        arcs.starts[row + 1] = count
    find_components(graph.size, arcs.starts, arcs.sources, found)
    for row in range(graph.size):
        if critical[row]:
            found.period[found.label[row]] = 0
    cycles = 0
    for row in range(graph.size):
        cycles |= found.period[found.label[row]]
    return cycles != 0


@compilable
def space_in(blocks: Any, size: int, built: Any) -> Any:
    """A space whose START is the identity, and whose matrix is ε so far."""
    cells = aligned(blocks)
    stride = (size + width(cells) - 1) & -width(cells)
    space = Buffer(size, LEVELS, built, cells, stride, block_cells(size))
    for place in range(0, size * stride, width(cells)):
        store(rows_of(space, START), place, filled(cells, epsilon(cells)))
        store(rows_of(space, SQUARES), place, filled(cells, epsilon(cells)))
    for state in range(size):
        rows_of(space, START)[state * stride + state] = 0
    return space


@compilable
def cyclicity_of(size: int, tight: Arcs) -> int:
    cyclicity = 1
    for label in range(find_components(size, tight.starts, tight.sources, tight.found)):
        period = tight.found.period[label]
        if period > 1:
            cyclicity *= period // math.gcd(period, cyclicity)
    return cyclicity


def analyse_stack(
    matrices: Any, is_single: bool, table: Any, integers: Any, floats: Any, narrow: Any, wide: Any
) -> None:
    """The entry point: answer each `PENDING` matrix, in the type of `narrow` or else of `wide`."""
    count, size, _ = matrices.shape
    precision, room = SINGLE if is_single else DOUBLE, padded(size)
    stride, slots = (size + DOUBLES - 1) & -DOUBLES, 1
    while slots < size:
        slots *= 2
    keys, cells = aligned(address(floats)), address(integers)
    weights, starts, policy = at(keys, room), at(cells, 18 * room), policy_in(cells, room, keys)
    found = components_in(at(cells, 10 * room), room)
    arcs = Arcs(at(cells, 20 * room), at(cells, 24 * room), found)
    first = space_in(address(narrow), size, at(cells, 22 * room))
    second = space_in(address(wide), size, at(cells, 22 * room))
    for state in range(room + 1):
        keys[state], starts[state] = 0.0, state * stride

    for index in range(count):
        answer = at(address(table), index)
        if answer[STATUS * count] != PENDING:
            continue
        answer[STATUS * count] = BEYOND
        source = at(address(matrices), index * size * size)
        denominator, heaviest = read_matrix(source, size, precision, weights, stride)
        # Every row is full, so the graph's list of sources is never read.
        graph = Graph(size, starts, starts, weights, heaviest, slots, FLOAT_LIMIT)
        if denominator == 0 or not start_policy(graph, policy):
            continue
        fastest = iterate_policy(graph, policy)
        if fastest == OUT_OF_RANGE:
            continue
        gain, scale = policy.gain[fastest], policy.period[fastest] * denominator
        if has_cycle_upstream(graph, policy, fastest):
            common = math.gcd(abs(gain), denominator)
            answer[NUMERATOR * count], answer[DENOMINATOR * count] = gain // common, scale // common
        else:
            answer[NUMERATOR * count], answer[DENOMINATOR * count] = -1, 0
        if not find_potential(graph, policy, fastest):
            answer[STATUS * count] = NEVER_PERIODIC
            continue
        # An unbounded system always saturates, so the search can come before the classification.
        write_slack(graph, policy, fastest, first, arcs)
        cyclicity, transient = cyclicity_of(size, arcs), UNDECIDED
        if heaviest <= HOPELESS * limit(first.cells):
            transient = search.search(first, cyclicity, size, True)
        if transient == UNDECIDED and is_unbounded(graph, arcs, policy.path):
            answer[STATUS * count] = UNBOUNDED
            continue
        if transient == UNDECIDED and heaviest <= HOPELESS * limit(second.cells):
            write_slack(graph, policy, fastest, second, arcs)
            transient = search.search(second, cyclicity, size, True)
        answer[STATUS * count] = PENDING if transient == UNDECIDED else FINITE
        if transient != UNDECIDED:
            answer[TRANSIENT * count], answer[CYCLICITY * count] = transient, cyclicity
