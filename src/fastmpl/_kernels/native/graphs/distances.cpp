// Least paths from some transitions, and the least cycle through each of some places.
#include "graphs/distances.hpp"

#include "base/module.hpp"

namespace fastmpl {
namespace {

nb::object least_paths(Index size, nb::handle sources, nb::handle targets, nb::handle lengths,
                       nb::handle seeds, nb::handle offsets, int bits) {
    const Ends ends(size, sources, targets);
    const auto firsts = entries<Index>(seeds);
    const Integers starts(offsets);
    return with_number(bits, [&]<class N>(N) -> nb::object {
        Frontier<N> search(size, ends.sources, ends.targets, Integers(lengths));
        {
            const Unlocked unlocked(ends.count());
            for (Index i = 0; i < std::ssize(firsts); ++i) {
                search.offer(firsts[i], starts.at<N>(i), -1);
            }
            for (Pace pace; !search.is_spent();) {
                search.advance(pace, [](Index, const N&) { return true; });
            }
        }
        return nb::make_tuple(integer_array(search.distance), array_of(search.via));
    });
}

// The least length of a path, or `limit` if none is shorter. Searches from both ends meet after
// about the square root of the nodes that one alone would scan.
template <class N>
N between(Frontier<N>& ahead, Frontier<N>& behind, Index from, Index to, N limit, Pace& pace) {
    if (from == to) return std::min(limit, N(0));
    ahead.clear(), behind.clear();
    ahead.offer(from, 0, -1), behind.offer(to, 0, -1);
    while (!ahead.is_spent() && !behind.is_spent() && ahead.radius() + behind.radius() < limit) {
        const bool goes_ahead = ahead.effort() <= behind.effort();
        const Frontier<N>& other = goes_ahead ? behind : ahead;
        (goes_ahead ? ahead : behind).advance(pace, [&](Index node, const N& length) {
            if (other.distance[node] >= 0)
                limit = std::min(limit, N(length + other.distance[node]));
            return length + other.radius() < limit;
        });
    }
    return limit;
}

nb::object least_cycles(Index size, nb::handle sources, nb::handle targets, nb::handle lengths,
                        nb::handle places, nb::handle limit, int bits) {
    const Ends ends(size, sources, targets);
    const auto wanted = entries<Index>(places);
    const Integers own(lengths);
    return with_number(bits, [&]<class N>(N) {
        const auto most = static_cast<N>(Integer(limit));
        std::vector<N> found;
        {
            const Unlocked unlocked(ends.count());
            Frontier<N> ahead(size, ends.sources, ends.targets, own);
            Frontier<N> behind(size, ends.targets, ends.sources, own);
            std::vector<N> least(ends.count(), -1);
            // Places in series lie on the same cycles, so one search serves them all.
            const auto share = [&](Index place, Index node, const Frontier<N>& way) {
                while (ahead.arcs[node].size() == 1 && behind.arcs[node].size() == 1) {
                    const auto& arc = way.arcs[node].front();
                    if (least[arc.place] >= 0) return;
                    least[arc.place] = least[place], node = arc.far_end;
                }
            };
            Pace pace;
            for (const Index place : wanted) {
                if (least[place] < 0) {
                    const Index source = ends.sources[place], target = ends.targets[place];
                    const N length = own.at<N>(place), rest = most - length;
                    least[place] = length + between(ahead, behind, target, source, rest, pace);
                    share(place, target, ahead), share(place, source, behind);
                }
                found.push_back(least[place]);
            }
        }
        return integer_array(found);
    });
}

const Entries kEntries([](nb::module_& module) {
    module.def("least_paths", least_paths);
    module.def("least_cycles", least_cycles);
});

}  // namespace
}  // namespace fastmpl
