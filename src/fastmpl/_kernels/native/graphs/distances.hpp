// Dijkstra's algorithm, one node at a time, on lengths that are not negative.
#pragma once

#include "base/pace.hpp"
#include "graphs/places.hpp"

namespace fastmpl {

template <class N>
class Frontier {
  public:
    struct Arc {
        Index far_end, place;
        N length;
    };

    // The search goes along each place from its end in `near` to that in `far`.
    Frontier(Index size, std::span<const Index> near, std::span<const Index> far,
             const Integers& lengths)
        : arcs(size, near, [&](Index at) { return Arc{far[at], at, lengths.at<N>(at)}; }),
          distance(size, -1),
          via(size, -1) {}

    void offer(Index node, const N& length, Index place) {
        if (distance[node] < 0) reached_.push_back(node);
        else if (distance[node] <= length) return;
        distance[node] = length, via[node] = place;
        heap_.push_back({length, offers_++, node});
        std::ranges::push_heap(heap_, is_later);
    }

    bool is_spent() const { return heap_.empty(); }
    // Every node that is nearer than this has been scanned.
    const N& radius() const { return heap_.front().length; }
    std::int64_t effort() const { return offers_; }

    // Scan the nearest node. `meet(node, length)` sees each path that this makes.
    template <class Meet>
    void advance(Pace& pace, Meet meet) {
        std::ranges::pop_heap(heap_, is_later);
        const Entry nearest = std::move(heap_.back());
        heap_.pop_back();
        if (distance[nearest.node] < nearest.length) return;
        pace.spend(64 + 32 * std::ssize(arcs[nearest.node]));
        for (const Arc& arc : arcs[nearest.node]) {
            const N length = nearest.length + arc.length;
            if (meet(arc.far_end, length)) offer(arc.far_end, length, arc.place);
        }
    }

    // Forget the search, at a cost in proportion to it.
    void clear() {
        for (const Index node : reached_) distance[node] = -1;
        reached_.clear(), heap_.clear(), offers_ = 0;
    }

    const Lists<Arc> arcs;
    std::vector<N> distance;  // −1 where there is no path yet.
    std::vector<Index> via;   // The last place of the path; −1 at a seed.

  private:
    struct Entry {
        N length;
        Index turn, node;
    };
    // Ties go in turn, as in a breadth-first search.
    static constexpr auto is_later = [](const Entry& a, const Entry& b) {
        return a.length != b.length ? a.length > b.length : a.turn > b.turn;
    };

    std::vector<Entry> heap_;
    std::vector<Index> reached_;
    Index offers_ = 0;
};

}  // namespace fastmpl
