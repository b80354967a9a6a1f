// Policy iteration's step on a full matrix of doubles: one product with a vector.
//
// A source's key packs its rate's rank, its bias and its own number into one integer. So the
// greatest offer to a state names its best arc.
#pragma once

#include "reading/numerators.hpp"
#include "spectrum/policy.hpp"
#include "vectors/passes.hpp"

namespace fastmpl {

class DenseGraph {
  public:
    using Number = std::int64_t;

    Number heaviest = 0;

    // Take the entries of a dense `Weights`. False if they are too large to be exact in offers.
    bool open(const Numerators& weights, Index size) {
        slots_ = std::bit_ceil<std::uint32_t>(size);
        if (weights.heaviest >= kLimit / (4.0 * slots_ * slots_)) return false;
        weights_ = weights.whole.data(), size_ = size;
        heaviest = static_cast<Number>(weights.heaviest);
        scales_.reserve(size), offers_.reserve(size);
        std::fill_n(keys_.reserve(size) + size, 8, kEpsilon);
        return true;
    }

    friend void start_policy(DenseGraph& graph, Policy<Number>& policy, int steps) {
        policy.reset(graph.size_, graph.heaviest);
        std::fill_n(graph.scales_.data(), graph.size_, graph.slots_);
        std::fill_n(graph.offers_.data(), graph.size_, 0);
        while (steps--) {
            // Only the last step's offers need to name their sources.
            const double *offers = graph.offers_.data(), naming = steps ? 0 : 1;
            double* const keys = graph.keys_.data();
            for (Index state = 0, size = graph.size_; state < size; ++state) {
                keys[state] = offers[state] > kEpsilon ? offers[state] : 0;
            }
            for (Index state = 0; naming && state < graph.size_; ++state) keys[state] += state;
            graph.make_offers();
        }
        for (Index state = 0; state < graph.size_; ++state) {
            if (graph.offers_[state] != kEpsilon) graph.accept_offer(policy, state);
        }
    }

    friend bool improve(DenseGraph& graph, Policy<Number>& policy) {
        const Number slots = graph.slots_, spread = policy.spread;
        if (double(spread) * slots * (policy.cycles.size() + 2) >= kLimit) throw TooNarrow{};
        const auto level = [&](Index i) {
            return policy.states[i].bias + policy.rate(i).rank * spread;
        };
        for (Index state = 0; state < graph.size_; ++state) {
            graph.keys_[state] = level(state) * slots + state;
            graph.scales_[state] = policy.rate(state).period * slots;
        }
        graph.make_offers();
        bool improved = false;
        for (Index state = 0; state < graph.size_; ++state) {
            if (graph.offers_[state] < (level(state) + policy.rate(state).gain + 1) * slots)
                continue;
            graph.accept_offer(policy, state);
            improved = true;
        }
        return improved;
    }

    // The slack at the end of the iteration. It takes over the keys.
    Slack slack(const Policy<Number>& policy, const std::vector<Number>& potential) {
        std::ranges::copy(potential, keys_.data());
        const auto& rate = policy.fastest();
        return {weights_, keys_.data(), size_, double(rate.period), double(rate.gain)};
    }

  private:
    static constexpr double kLimit = 0x1p51;

    void make_offers() {
        passes().offers(weights_, size_, scales_.data(), keys_.data(), offers_.data());
    }

    void accept_offer(Policy<Number>& policy, Index state) const {
        auto& own = policy.states[state];
        own.source = static_cast<Index>(Number(offers_[state]) & (slots_ - 1));
        own.arc = Number{state} * size_ + own.source;
        own.weight = static_cast<Number>(weights_[own.arc]);
    }

    const double* weights_ = nullptr;
    Index size_ = 0;
    Number slots_ = 1;  // A power of two, at least the size.
    Buffer<double> scales_, keys_, offers_;
};

}  // namespace fastmpl
