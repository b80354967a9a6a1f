// Strongly connected components and their periods, by Tarjan's algorithm without recursion.
#pragma once

#include <numeric>

#include "base/arcs.hpp"

namespace fastmpl {

class Components {
  public:
    std::vector<Index> label;          // By state. An arc never leads to a lower label.
    std::vector<std::int64_t> period;  // By label: the gcd of the cycle lengths, 0 with no cycle.

    void find(Pattern graph) {
        label.assign(graph.size(), kUnseen);
        visits_.resize(graph.size());
        period.clear();
        for (Index first = 0; first < graph.size(); ++first) {
            if (label[first] == kUnseen) enter(graph, first, 0);
            while (!path_.empty()) {
                const Index state = path_.back();
                Visit& visit = visits_[state];
                for (; visit.arc < graph.starts[state + 1]; ++visit.arc) {
                    const Index source = graph.sources[visit.arc];
                    if (label[source] == kUnseen) break;  // It is looked at again on the way back.
                    if (label[source] != kOpen) continue;
                    // The arc is inside a component, which the search tree spans. So these
                    // differences generate the lengths of its cycles.
                    const Visit& other = visits_[source];
                    visit.low = std::min(visit.low, other.low);
                    const std::int64_t length = visit.depth + 1 - other.depth;
                    if (visit.period != 1 && length) visit.period = std::gcd(visit.period, length);
                }
                if (visit.arc == graph.starts[state + 1]) leave(visit);
                else enter(graph, graph.sources[visit.arc], visit.depth + 1);
            }
        }
    }

    bool has_cycle(Index state) const { return period[label[state]] > 0; }

  private:
    static constexpr Index kUnseen = -2, kOpen = -1;

    struct Visit {
        std::int64_t arc, depth, period;
        Index low, place;
    };

    void enter(Pattern graph, Index state, std::int64_t depth) {
        const auto place = static_cast<Index>(pending_.size());
        visits_[state] = {graph.starts[state], depth, 0, place, place};
        label[state] = kOpen;
        path_.push_back(state);
        pending_.push_back(state);
    }

    void leave(const Visit& visit) {
        path_.pop_back();
        if (visit.low != visit.place) return;
        std::int64_t common = 0;
        for (; std::ssize(pending_) > visit.place; pending_.pop_back()) {
            label[pending_.back()] = static_cast<Index>(period.size());
            if (const auto own = visits_[pending_.back()].period) common = std::gcd(common, own);
        }
        period.push_back(common);
    }

    std::vector<Visit> visits_;
    std::vector<Index> path_, pending_;
};

}  // namespace fastmpl
