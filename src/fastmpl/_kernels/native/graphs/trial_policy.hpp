// Settle a `Trial` by policy iteration at the one ratio λ, where a path may begin at any node.
//
// A pass carries a gain down a chosen path of any length. That suits deep, feed-forward graphs.
#pragma once

#include "graphs/trial.hpp"
#include "spectrum/components.hpp"

namespace fastmpl {

template <class Stored, class N>
class TrialPolicy {
  public:
    explicit TrialPolicy(Trial<Stored, N>& trial)
        : trial_(trial), labels_(trial.potential), choices_(trial.last - trial.first) {
        std::fill(&labels_[trial.first], labels_.data() + trial.last, N(0));
    }

    // False if the allowance runs out first.
    bool settle() {
        const std::vector<Index> sweep = downstream_order();
        while (improve(sweep)) {
            if (trial_.allowance <= 0) return false;
            evaluate();
        }
        return true;
    }

  private:
    using Arc = typename Trial<Stored, N>::Arc;
    using Sum = typename Trial<Stored, N>::Sum;

    // The best arc into a node is kept even while it offers less than the empty path does.
    struct Choice {
        N offer;
        const Arc* arc = nullptr;
        Index source, walk;
    };

    Choice& choice(Index node) { return choices_[node - trial_.first]; }

    // Without its far lightest arcs such a graph has few cycles, and one sweep finds most paths.
    std::vector<Index> downstream_order() const {
        N heaviest = 0;
        for (Index node = trial_.first; node < trial_.last; ++node) {
            for (const Arc& arc : trial_.leaving[node]) {
                heaviest = std::max(heaviest, trial_.weight(arc));
            }
        }
        OwnPattern reversed;
        for (Index node = trial_.first; node < trial_.last; ++node, reversed.end_row()) {
            for (const Arc& arc : trial_.leaving[node]) {
                if (trial_.weight(arc) < heaviest * -4) continue;
                reversed.sources.push_back(arc.target - trial_.first);
            }
        }
        Components components;
        components.find(reversed);
        std::vector<Index> nodes(choices_.size());
        std::iota(nodes.begin(), nodes.end(), trial_.first);
        const auto label = [&](Index node) { return components.label[node - trial_.first]; };
        std::ranges::stable_sort(nodes, std::greater{}, label);
        return nodes;
    }

    bool improve(const std::vector<Index>& sweep) {
        bool has_risen = false;
        for (const Index source : sweep) {
            trial_.spend(1 + std::ssize(trial_.leaving[source]));
            for (const Arc& arc : trial_.leaving[source]) {
                const N offer = labels_[source] + trial_.weight(arc);
                Choice& own = choice(arc.target);
                if (own.arc && offer <= own.offer) continue;
                own = {offer, &arc, source, 0};
                if (offer > labels_[arc.target]) labels_[arc.target] = offer, has_risen = true;
            }
        }
        return has_risen;
    }

    // The heaviest paths along the chosen arcs, once λ has risen to the best of their cycles.
    void evaluate() {
        order_.clear();
        for (Choice& own : choices_) own.walk = own.arc ? -1 : trial_.last;
        for (Index walk = trial_.first; walk < trial_.last; ++walk) {
            labels_[walk] = 0;
            path_.clear();
            Index end = walk;
            for (; choice(end).walk < 0; end = choice(end).source) {
                choice(end).walk = walk;
                path_.push_back(end);
            }
            if (choice(end).walk == walk) add_cycle(end);
            order_.insert(order_.end(), path_.rbegin(), path_.rend());
        }
        for (const Index node : order_) {
            Choice& own = choice(node);
            own.offer = labels_[own.source] + trial_.weight(*own.arc);
            labels_[node] = std::max(own.offer, N(0));
            trial_.pace.spend(16);
        }
    }

    // A path may begin anywhere on a cycle, so its nodes come in the order twice.
    void add_cycle(Index end) {
        Sum cycle{0, 0};
        for (auto node = path_.rbegin(); node == path_.rbegin() || node[-1] != end; ++node) {
            cycle.time += choice(*node).arc->time, cycle.tokens += choice(*node).arc->tokens;
            order_.push_back(*node);
        }
        trial_.consider(cycle);
    }

    Trial<Stored, N>& trial_;
    std::vector<N>& labels_;
    std::vector<Choice> choices_;
    std::vector<Index> path_, order_;
};

}  // namespace fastmpl
