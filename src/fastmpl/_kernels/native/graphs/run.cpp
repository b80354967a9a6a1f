// A run of an event graph: its firings, and when it begins to repeat.
#include "graphs/run.hpp"

#include <cfenv>

#include "base/module.hpp"

namespace fastmpl {
namespace {

// Call `work` with the rounds of a graph, and with `times` in their type. Whole numbers that are
// exact as floats come as floats, with −inf for ε. Others are ε below `floor`.
template <class V, class Work>
auto with_rounds(const nb::tuple& graph, nb::handle times, nb::handle floor, Work work) {
    const auto order = entries<Index>(graph[4]);
    const Ends ends(static_cast<Index>(order.size()), graph[0], graph[1]);
    const auto tokens = entries<std::int64_t>(graph[3]);
    if constexpr (std::floating_point<V>) {
        const V epsilon = -std::numeric_limits<V>::infinity();
        Rounds<V> rounds(ends, entries<V>(graph[2]), tokens, order, epsilon, epsilon);
        return work(rounds, entries<V>(times));
    } else {
        const auto least = static_cast<V>(Integer(floor));
        Rounds<V> rounds(ends, integers_of<V>(graph[2]), tokens, order, least, least * 2 - 1);
        std::vector<V> own = integers_of<V>(times);
        return work(rounds, std::span(own));
    }
}

// Row 0 is the start. The others are raised to the firings, or set to them unless `is_held`.
nb::object play(const nb::tuple& graph, nb::handle rows, nb::handle floor, bool is_held) {
    const auto size = static_cast<Index>(Array(graph[4]).size());
    const auto work = [&]<class V>(Rounds<V>& rounds, std::span<V> times) -> nb::object {
        {
            const Unlocked unlocked(std::ssize(times));
            auto state = rounds.start([&](Index transition, Index) { return times[transition]; });
            std::feclearexcept(FE_OVERFLOW);
            for (auto rest = times.subspan(size); !rest.empty(); rest = rest.subspan(size)) {
                rounds.advance(state, rest.first(is_held ? size : 0));
                for (Index i = 0; i < size; ++i) rest[i] = rounds.firing(state, i);
                if (std::floating_point<V> && std::fetestexcept(FE_OVERFLOW)) {
                    throw std::overflow_error("a firing is past the range of its type");
                }
            }
        }
        if constexpr (std::floating_point<V>) return nb::borrow(rows);
        else return integer_array(times);
    };
    if (Array(rows).is<float>()) return with_rounds<float>(graph, rows, floor, work);
    if (Array(rows).is<double>()) return with_rounds<double>(graph, rows, floor, work);
    return with_rounds<Integer>(graph, rows, floor, work);
}

struct Repeat {
    std::int64_t transient, period;
};

// The least round whose state comes back, and after how long; a period of 0 if `rounds` runs past
// `limit` first. That happens only if transient + period exceeds (limit − 8) / 2.
//
// This is Brent's method with several recent states kept, each a sixteenth later than the one
// before. So little is played past the first repeat, and little is played twice to place it.
template <class V>
Repeat first_repeat(Rounds<V>& rounds, const typename Rounds<V>::State& start, std::int64_t limit) {
    struct Kept {
        typename Rounds<V>::State state;
        Index suspect = 0;
    };
    const auto advance = [&](auto& state) {
        rounds.template advance<std::same_as<V, float>>(state);
    };
    std::vector<Kept> kept{{start}};
    for (auto now = start; now.round < limit;) {
        advance(now);
        for (std::size_t at = 0; at < kept.size(); ++at) {
            if (!rounds.are_equal(now, kept[at].state, kept[at].suspect)) continue;
            // A state kept before this one has had its chance, so it is not past the transient.
            const std::int64_t period = now.round - kept[at].state.round;
            auto early = at ? kept[at - 1].state : start;
            for (now = early; now.round < early.round + period;) advance(now);
            for (Index suspect = 0; !rounds.are_equal(early, now, suspect);) {
                advance(early), advance(now);
            }
            return {early.round, period};
        }
        if (now.round < kept.back().state.round * 17 / 16 + 8) continue;
        if (kept.size() < 16) kept.emplace_back();
        else std::rotate(kept.begin(), kept.begin() + 1, kept.end());
        kept.back().state = now;
    }
    return {0, 0};
}

// The weights are time − λ · tokens. `times` is the start, followed by λ: seen so, firings that
// were at one time lie later by λ for each round that they go back. In float32 the
// run overflows unless every sum is exact.
nb::object find_repeat(const nb::tuple& graph, nb::handle times, nb::handle floor,
                       std::int64_t limit) {
    const auto work = [&]<class V>(Rounds<V>& rounds, std::span<V> given) {
        const Unlocked unlocked(limit);
        const auto firing = [&](Index at, Index lag) { return given[at] + given.back() * lag; };
        return first_repeat(rounds, rounds.start(firing), limit);
    };
    const auto [transient, period] =
        Array(times).is<float>()    ? with_rounds<float>(graph, times, floor, work)
        : Array(times).is<double>() ? with_rounds<double>(graph, times, floor, work)
        : holds<Wide>(-static_cast<double>(Integer(floor)))
            ? with_rounds<Wide>(graph, times, floor, work)
            : with_rounds<Integer>(graph, times, floor, work);
    return nb::make_tuple(transient, period);
}

const Entries kEntries([](nb::module_& module) {
    module.def("play", play);
    module.def("find_repeat", find_repeat);
});

}  // namespace
}  // namespace fastmpl
