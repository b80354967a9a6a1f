// Draw the paper's random irreducible matrices from a counter-based stream.
//
// A sweep's folder names its matrices by (seed, n, m, index), so what is drawn must never change.
#include "base/arcs.hpp"
#include "base/arrays.hpp"
#include "base/module.hpp"
#include "base/pace.hpp"
#include "reading/numerators.hpp"

namespace fastmpl {
namespace {

using Bits = std::uint64_t;

// 63 random bits: the top of output `counter` of SplitMix64 seeded with `key`.
Bits scramble(Bits key, Bits counter) {
    Bits bits = key + counter * 0x9E3779B97F4A7C15;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
    return (bits ^ bits >> 31) >> 1;
}

// The high 31 of 63 random bits, as a number below `bound`.
Index below(Bits bits, Bits bound) { return static_cast<Index>((bits >> 32) * bound >> 31); }

// The low 32 of them, as p/q with 1 ≤ p ≤ 100 and 1 ≤ q ≤ 5.
double weight(Bits bits) {
    static constexpr auto kWeights = [] {
        std::array<double, 500> weights{};
        for (int pair = 0; pair < 500; ++pair)
            weights[pair] = double(pair / 5 + 1) / (pair % 5 + 1);
        return weights;
    }();
    return kWeights[(bits & 0xFFFFFFFF) * kWeights.size() >> 32];
}

// Give each row of an all-ε matrix m entries in uniformly chosen columns (Floyd's sampling).
void draw_rows(double* out, Index n, Index m, Bits key, Index* sources) {
    Bits count = 0;
    for (Index row = 0; row < n; ++row, out += n) {
        for (Index last = n - m; last < n; ++last) {
            const Bits bits = scramble(key, ++count);
            const Index drawn = m == n ? last : below(bits, last + 1);
            const Index is_taken = out[drawn] > 0;  // Used without a branch, which would miss.
            out[*sources++ = drawn + is_taken * (last - drawn)] = weight(bits);
        }
    }
}

// With one entry a row, only a single cycle is irreducible. Sattolo's shuffle draws one.
void draw_cycle(double* out, Index n, Bits key, Index* sources) {
    std::iota(sources, sources + n, 0);
    for (Index row = n - 1; row >= 0; --row) {
        const Bits bits = scramble(key, row + 1);
        out[std::int64_t{row} * n + std::exchange(sources[below(bits, row)], sources[row])] =
            weight(bits);
    }
}

// Whether all states reach state 0, and it reaches all. Dense graphs show both at once.
bool is_strongly_connected(Index n, std::int64_t m, const Index* sources) {
    std::vector<Index> marks(n), queue(n + 1);
    Index found = marks[0] = 1;
    for (Index head = 0; head < found && found < n; ++head) {
        for (const Index source : std::span(sources + queue[head] * m, m)) {
            queue[found] = source;  // Without a branch: it only stays if it is new.
            found += 1 - std::exchange(marks[source], 1);
        }
    }
    if (found < n) return false;
    marks[0] = 2, found = 1;
    for (Index before = 0; before < found && found < n;) {
        before = found;
        for (Index state = 0; state < n; ++state) {
            const auto is_reached = [&](Index source) { return marks[source] == 2; };
            if (marks[state] == 1 &&
                std::ranges::any_of(std::span(sources + state * m, m), is_reached)) {
                marks[state] = 2, ++found;
            }
        }
    }
    return found == n;
}

// Fill a (count, n, n) array with matrices `start`, `start` + 1, ... of a stream. A reducible draw
// is thrown away whole, so the result is uniform among the irreducible ones.
void draw(nb::handle stack, Index m, Bits stream, Bits start) {
    const auto cells = entries<double>(stack);
    const auto n = static_cast<Index>(Array(stack).length(-1));
    const std::int64_t size = std::int64_t{n} * n;
    if (m < 1 || m > n || cells.size() % size) throw nb::value_error("an unfit array");
    const Unlocked unlocked(cells.size());
    std::vector<Index> sources(std::int64_t{n} * m);
    Pace pace;
    for (double* out = cells.data(); out < cells.data() + cells.size(); out += size) {
        const Bits key = scramble(stream, ++start);
        for (Bits attempt = 1;; ++attempt) {
            pace.spend(2 * size);
            std::fill_n(out, size, kEpsilon);
            if (m == 1) draw_cycle(out, n, scramble(key, attempt), sources.data());
            else draw_rows(out, n, m, scramble(key, attempt), sources.data());
            if (m == 1 || is_strongly_connected(n, m, sources.data())) break;
        }
    }
}

const Entries kEntries([](nb::module_& module) {
    module.def("draw", draw);
    module.def("scramble", scramble);
    module.def("drawn_below", below);
    module.def("drawn_weight", weight);
    module.def("is_strongly_connected", [](Index n, nb::handle sources) {
        const auto arcs = entries<Index>(sources);
        const auto is_state = [&](Index source) { return 0 <= source && source < n; };
        if (n < 1 || !std::ranges::all_of(arcs, is_state)) throw nb::value_error("an unfit array");
        return is_strongly_connected(n, arcs.size() / n, arcs.data());
    });
});

}  // namespace
}  // namespace fastmpl
