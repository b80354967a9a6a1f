// The maximum cycle ratio of a large, sparse graph, with a potential that proves it.
//
// At a trial ratio λ an arc weighs time − λ · tokens. Bellman and Ford's method grows a forest of
// heaviest paths. A node that improves loses its subtree, which stops stale labels from spreading
// and shows a cycle of positive weight the moment that it closes (Tarjan, "Shortest paths", 1981).
// That cycle's ratio is the next λ. A round that finds no cycle leaves the potential.
//
// Near the answer few paths have positive weight, so a round scans each node about once. Policy
// iteration, which must lead every node to a cycle, takes hundreds of passes on such graphs.
#pragma once

#include <stdexcept>

#include "pace.hpp"
#include "places.hpp"

namespace fastmpl {

// `Stored` holds the numbers of one arc, and `N` the time of a path times the tokens of another.
template <class Stored, class N>
class RatioSearch {
  public:
    struct Sum {
        N time, tokens;
    };

    RatioSearch(const Ends& ends, const Integers& times, const Integers& tokens)
        : leaving_(ends.size, ends.sources,
                   [&](Index at) {
                       return Arc{ends.targets[at], times.at<Stored>(at), tokens.at<Stored>(at)};
                   }),
          nodes_(ends.size + 1) {}

    // The ratio of the nodes from `first` up to `last`, which no arc leaves, in lowest terms.
    // With no cycle it is −1/0.
    Sum solve(Index first, Index last) {
        ratio_ = {-1, 0};
        guess(first, last);
        // While λ is too low, paths flood the graph. A few seeds find better cycles for less.
        for (Index seeds = kFirstSeeds; raises_ratio(first, last, seeds);) seeds = last - first;
        certify(first, last);
        return ratio_;
    }

    // Times the tokens of the ratio. No arc weighs more than the potential rises along it.
    N potential(Index node) const { return weight(nodes_[node].path); }

  private:
    static constexpr Index kFirstSeeds = 64, kCut = -1;

    struct Arc {
        Index target;
        Stored time, tokens;
    };
    struct Node {
        Sum path;  // Both totals, so that the label follows λ.
        // The forest is a list in preorder. It ends at the last node, which is none of the graph's.
        Index next, previous, depth;
        bool is_queued;
    };

    N weight(const Sum& sum) const { return ratio_.tokens * sum.time - ratio_.time * sum.tokens; }
    N weight(const Arc& arc) const { return weight(Sum{arc.time, arc.tokens}); }

    void raise_ratio(const Sum& cycle) {
        const N common = gcd(cycle.time, cycle.tokens);
        ratio_ = {floor_div(cycle.time, common), floor_div(cycle.tokens, common)};
    }

    // The best cycle that comes of leaving each node by its arc of greatest ratio.
    void guess(Index first, Index last) {
        const auto is_less = [](const Arc& a, const Arc& b) {
            return N(a.time) * b.tokens < N(b.time) * a.tokens;
        };
        for (Index i = first; i < last; ++i) {
            const auto arcs = leaving_[i];
            nodes_[i].depth = arcs.empty() ? last : kCut;  // Here: the walk that came by first.
            if (arcs.empty()) continue;
            const Arc* best = arcs.data();
            for (const Arc& arc : arcs.subspan(1)) best = is_less(*best, arc) ? &arc : best;
            nodes_[i].next = best->target, nodes_[i].path = {best->time, best->tokens};
        }
        for (Index walk = first; walk < last; ++walk) {
            Index end = walk;
            for (; nodes_[end].depth == kCut; end = nodes_[end].next) nodes_[end].depth = walk;
            if (nodes_[end].depth != walk) continue;
            Sum cycle = nodes_[end].path;
            for (Index i = nodes_[end].next; i != end; i = nodes_[i].next) {
                cycle.time += nodes_[i].path.time, cycle.tokens += nodes_[i].path.tokens;
            }
            if (weight(cycle) > 0) raise_ratio(cycle);
        }
    }

    // One round from empty paths, started at `seeds` nodes and then at ever more.
    bool raises_ratio(Index first, Index last, std::int64_t seeds) {
        const Sum before = ratio_;
        const auto end = static_cast<Index>(nodes_.size() - 1);
        std::fill(&nodes_[first], &nodes_[last], Node{{0, 0}, end, end, 0, false});
        for (Index seed = first; seed < last; seeds *= 4) {
            for (; seed < last && seed - first < seeds; ++seed) {
                bool gains = false;
                for (const Arc& arc : leaving_[seed]) gains |= weight(arc) > 0;
                if (gains) enqueue(seed);
            }
            while (!queued_.empty()) scan_queue();
        }
        return weight(before) != 0;
    }

    void enqueue(Index node) {
        if (!std::exchange(nodes_[node].is_queued, true)) queued_.push_back(node);
    }

    void scan_queue() {
        std::swap(queued_, scanning_);
        queued_.clear();
        for (std::size_t at = 0; at < scanning_.size(); ++at) {
            if (at + 16 < scanning_.size()) {  // Each load is begun some scans before its use.
                leaving_.expect(scanning_[at + 16]);
                __builtin_prefetch(&nodes_[scanning_[at + 16]]);
                __builtin_prefetch(leaving_[scanning_[at + 8]].data());
                for (const Arc& arc : leaving_[scanning_[at + 4]]) {
                    __builtin_prefetch(&nodes_[arc.target]);
                }
            }
            scan(scanning_[at]);
        }
    }

    void scan(Index source) {
        Node& from = nodes_[source];
        from.is_queued = false;
        if (from.depth == kCut) return;  // A better path is on its way.
        pace_.spend(32 * std::ssize(leaving_[source]));
        for (const Arc& arc : leaving_[source]) {
            const Sum path{from.path.time + arc.time, from.path.tokens + arc.tokens};
            const N offer = weight(path);
            Node& to = nodes_[arc.target];
            if (offer <= 0 || offer <= weight(to.path)) continue;
            if (to.depth != kCut && leads_to(arc.target, source)) {
                raise_ratio({path.time - to.path.time, path.tokens - to.path.tokens});
                continue;
            }
            if (to.depth != kCut) cut(to);
            to.path = path, to.depth = from.depth + 1;
            to.previous = source, to.next = from.next;
            nodes_[from.next].previous = arc.target, from.next = arc.target;
            enqueue(arc.target);
        }
    }

    bool leads_to(Index top, Index node) {
        const Index depth = nodes_[top].depth;
        if (nodes_[node].depth <= depth) return top == node;
        for (Index i = nodes_[top].next; nodes_[i].depth > depth; i = nodes_[i].next) {
            if (i == node) return true;
            pace_.spend(8);
        }
        return false;
    }

    void cut(const Node& top) {
        Index after = top.next;
        for (; nodes_[after].depth > top.depth; after = nodes_[after].next) {
            nodes_[after].depth = kCut;
        }
        nodes_[top.previous].next = after, nodes_[after].previous = top.previous;
    }

    // The ratio is that of a cycle, so it is the greatest if the potential holds on every arc.
    void certify(Index first, Index last) const {
        for (Index source = first; source < last; ++source) {
            const N own = potential(source);
            for (const Arc& arc : leaving_[source]) {
                if (own + weight(arc) > potential(arc.target)) {
                    throw std::logic_error("the potential does not prove the cycle ratio");
                }
            }
        }
    }

    Lists<Arc> leaving_;
    std::vector<Node> nodes_;
    std::vector<Index> queued_, scanning_;
    Sum ratio_;
    Pace pace_;
};

}  // namespace fastmpl
