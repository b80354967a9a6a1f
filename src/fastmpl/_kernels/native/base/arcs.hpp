// A graph as lists of arcs: those into state i are the ones from starts[i] up to starts[i + 1].
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace fastmpl {

using Index = std::int32_t;  // Of a state. Arcs are counted in int64.

struct Pattern {
    std::span<const std::int64_t> starts;
    std::span<const Index> sources;

    Index size() const { return static_cast<Index>(starts.size() - 1); }
};

// A pattern that is built here, row by row.
struct OwnPattern {
    std::vector<std::int64_t> starts{0};
    std::vector<Index> sources;

    void clear() {
        starts.assign(1, 0);
        sources.clear();
    }
    void end_row() { starts.push_back(std::ssize(sources)); }
    operator Pattern() const { return {starts, sources}; }
};

template <class N>
struct Arcs : Pattern {
    using Number = N;

    std::span<const N> weights;
    N heaviest;  // No weight is larger in size.
};

}  // namespace fastmpl
