// Settle a `Trial` by label correction.
//
// Bellman and Ford's method grows a forest of heaviest paths. A node that improves loses its
// subtree, which stops stale labels from spreading and shows a cycle of positive weight the moment
// that it closes (Tarjan's subtree disassembly). Near the answer few paths have positive weight, so
// a round scans each node about once.
#pragma once

#include "graphs/trial.hpp"

namespace fastmpl {

template <class Stored, class N>
class TrialForest {
  public:
    explicit TrialForest(Trial<Stored, N>& trial)
        : trial_(trial), nodes_(trial.potential.size() + 1) {}

    // The best cycle that comes of leaving each node by its arc of greatest ratio.
    void guess() {
        const Index first = trial_.first, last = trial_.last;
        const auto is_less = [](const Arc& a, const Arc& b) {
            return N(a.time) * b.tokens < N(b.time) * a.tokens;
        };
        for (Index i = first; i < last; ++i) {
            const auto arcs = trial_.leaving[i];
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
            trial_.consider(cycle);
        }
    }

    // False if the allowance runs out first.
    bool settle() {
        // While λ is too low, paths flood the graph. A few seeds find better cycles for less.
        for (Index seeds = 64;; seeds = trial_.last - trial_.first) {
            const Sum before = trial_.ratio;
            if (!grow(seeds)) return false;
            if (trial_.weight(before) == 0) break;
        }
        for (Index i = trial_.first; i < trial_.last; ++i) {
            trial_.potential[i] = trial_.weight(nodes_[i].path);
        }
        return true;
    }

  private:
    using Arc = typename Trial<Stored, N>::Arc;
    using Sum = typename Trial<Stored, N>::Sum;
    static constexpr Index kCut = -1;

    struct Node {
        Sum path;  // Both totals, so that the label follows λ.
        // The forest is a list in preorder. It ends at the last node, which is none of the graph's.
        Index next, previous, depth;
        bool is_queued;
    };

    // One round from empty paths, started at `seeds` nodes and then at ever more.
    bool grow(std::int64_t seeds) {
        const Index first = trial_.first, last = trial_.last;
        const auto end = static_cast<Index>(nodes_.size() - 1);
        std::fill(&nodes_[first], &nodes_[last], Node{{0, 0}, end, end, 0, false});
        trial_.spend(last - first);
        queued_.clear();
        for (Index seed = first; seed < last && trial_.allowance > 0; seeds *= 4) {
            for (; seed < last && seed - first < seeds; ++seed) {
                bool gains = false;
                for (const Arc& arc : trial_.leaving[seed]) gains |= trial_.weight(arc) > 0;
                if (gains) enqueue(seed);
            }
            while (!queued_.empty()) scan_queue();
        }
        return trial_.allowance > 0;
    }

    void enqueue(Index node) {
        if (!std::exchange(nodes_[node].is_queued, true)) queued_.push_back(node);
    }

    void scan_queue() {
        std::swap(queued_, scanning_);
        queued_.clear();
        for (std::size_t at = 0; at < scanning_.size() && trial_.allowance > 0; ++at) {
            if (at + 16 < scanning_.size()) {  // Each load is begun some scans before its use.
                trial_.leaving.expect(scanning_[at + 16]);
                __builtin_prefetch(&nodes_[scanning_[at + 16]]);
                __builtin_prefetch(trial_.leaving[scanning_[at + 8]].data());
                for (const Arc& arc : trial_.leaving[scanning_[at + 4]]) {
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
        trial_.spend(1 + std::ssize(trial_.leaving[source]));
        for (const Arc& arc : trial_.leaving[source]) {
            const Sum path{from.path.time + arc.time, from.path.tokens + arc.tokens};
            const N offer = trial_.weight(path);
            Node& to = nodes_[arc.target];
            if (offer <= 0 || offer <= trial_.weight(to.path)) continue;
            if (to.depth != kCut && leads_to(arc.target, source)) {
                trial_.consider({path.time - to.path.time, path.tokens - to.path.tokens});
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
            trial_.spend(1);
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

    Trial<Stored, N>& trial_;
    std::vector<Node> nodes_;
    std::vector<Index> queued_, scanning_;
};

}  // namespace fastmpl
