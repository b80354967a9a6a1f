// Cycle times and biases by Howard's policy iteration, in exact integers.
//
// A policy gives each state one arc into it. Following those arcs upstream ends in a cycle, whose
// mean gain / period is the state's rate under the policy. Biases are kept times that period, so
// all is integral. See Cochet-Terrasson, Cohen, Gaubert, McGettrick and Quadrat, "Numerical
// computation of spectral elements in max-plus algebra" (1998).
#pragma once

#include <algorithm>

#include "base/arcs.hpp"
#include "base/integer.hpp"
#include "base/pace.hpp"

namespace fastmpl {

inline constexpr std::int64_t kNoArc = -1;

// The numbers have outgrown their type: start again with a wider one.
struct TooNarrow {};

template <class N>
struct Policy {
    struct State {
        N bias, weight;
        std::int64_t arc;  // A state with `kNoArc` has a loop lighter than any arc.
        Index source, cycle;
    };
    struct Cycle {
        N gain, period;
        Index length;
        Index rank;    // Distinct rates are numbered upwards from 0.
        bool is_live;  // False for such a loop: its states have no cycle upstream.

        bool operator<(const Cycle& other) const {
            if (is_live != other.is_live) return other.is_live;
            return gain * other.period < other.gain * period;
        }
    };

    std::vector<State> states;
    std::vector<Cycle> cycles;
    std::vector<Index> order;  // The cycles, from the slowest to the fastest.
    N spread;                  // More than any two offers to one state differ by, rates aside.

    const Cycle& rate(Index state) const { return cycles[states[state].cycle]; }
    const Cycle& fastest() const { return cycles[order.back()]; }

    void reset(Index size, const N& heaviest) {
        states.resize(size);
        for (Index i = 0; i < size; ++i) states[i] = {0, -heaviest - 1, kNoArc, i, 0};
    }

    void choose(const Arcs<N>& graph, Index state, std::int64_t arc) {
        State& own = states[state];
        own.arc = arc, own.source = graph.sources[arc];
        own.weight = graph.weights[arc];
    }

    // Compute each state's rate and bias. The first state met on a cycle keeps the bias that it
    // had, so a cycle that stays does not move: that is what makes the iteration end.
    void evaluate(const N& heaviest) {
        constexpr Index kUnseen = -1, kOnPath = -2;
        for (State& state : states) state.cycle = kUnseen;
        cycles.clear();
        path_.resize(states.size());
        N longest = 1, farthest = 0;
        for (Index first = 0; first < std::ssize(states); ++first) {
            Index depth = 0, end = first;
            for (; states[end].cycle == kUnseen; end = states[end].source) {
                states[end].cycle = kOnPath;
                path_[depth++] = end;
            }
            if (states[end].cycle == kOnPath) {
                add_cycle(end);
                longest = std::max(longest, cycles.back().period);
            }
            const Index label = states[end].cycle;
            const Cycle& cycle = cycles[label];
            for (N bias = states[end].bias; depth--;) {
                State& state = states[path_[depth]];
                bias += cycle.period * state.weight - cycle.gain;
                state.bias = bias, state.cycle = label;
                farthest = std::max(farthest, absolute(bias));
            }
        }
        spread = (longest * (heaviest + 1) + farthest) * 2 + 1;
        if (!holds<N>(static_cast<double>(spread))) throw TooNarrow{};
        rank_cycles();
    }

    // Whether all the finite cycle times are equal.
    bool is_uniform() const {
        const auto agrees = [&](const Cycle& c) { return !c.is_live || c.rank == fastest().rank; };
        return std::ranges::all_of(cycles, agrees);
    }

    // A vector u with period · a_ij − gain + u_j ≤ u_i at the fastest
    // rate, and with equality on every critical arc.
    void find_potential(std::vector<N>& potential) const {
        const Cycle& top = fastest();
        const double reach = static_cast<double>(spread) * static_cast<double>(top.period);
        if (top.rank && !holds<N>(reach * (top.rank + 1))) throw TooNarrow{};
        potential.resize(states.size());
        for (Index i = 0; i < std::ssize(states); ++i) {
            potential[i] = states[i].bias;
            // Rounding down keeps the inequality between states of one rate, whose other terms are
            // integers. No arc leads to a slower state, so lowering those does no harm.
            if (const Index behind = top.rank - rate(i).rank) {
                potential[i] = floor_div(N(states[i].bias * top.period), rate(i).period) -
                               spread * top.period * behind;
            }
        }
    }

  private:
    void add_cycle(Index root) {
        N total = 0;
        Index state = root, count = 0;
        do {
            total += states[state].weight, ++count;
            state = states[state].source;
        } while (state != root);
        N length = count;
        const N common = gcd(N(total - floor_div(total, length) * length), length);
        if (common != 1) total = floor_div(total, common), length = floor_div(length, common);
        states[root].cycle = static_cast<Index>(cycles.size());
        cycles.push_back({total, length, count, 0, states[root].arc != kNoArc});
    }

    void rank_cycles() {
        order.resize(cycles.size());
        std::iota(order.begin(), order.end(), 0);
        std::ranges::sort(order, [&](Index a, Index b) { return cycles[a] < cycles[b]; });
        for (std::size_t place = 1; place < order.size(); ++place) {
            const Cycle& before = cycles[order[place - 1]];
            cycles[order[place]].rank = before.rank + (before < cycles[order[place]]);
        }
    }

    std::vector<Index> path_;
};

// The first policy: the last arc of the heaviest walk of a few steps into each state.
template <class N>
void start_policy(const Arcs<N>& graph, Policy<N>& policy, int steps) {
    policy.reset(graph.size(), graph.heaviest);
    std::vector<N> before(graph.size()), after(graph.size());
    for (; steps--; std::swap(before, after)) {
        for (Index state = 0; state < graph.size(); ++state) {
            std::int64_t best = kNoArc;
            N most = 0;
            for (auto arc = graph.starts[state]; arc < graph.starts[state + 1]; ++arc) {
                N offer = graph.weights[arc] + before[graph.sources[arc]];
                if (best == kNoArc || offer >= most) best = arc, most = std::move(offer);
            }
            after[state] = std::move(most);
            if (!steps && best != kNoArc) policy.choose(graph, state, best);
        }
    }
}

// Give each state its best arc: a faster source first, then a higher bias. False if none changed.
template <class N>
bool improve(const Arcs<N>& graph, Policy<N>& policy) {
    bool improved = false;
    const bool has_one_rate = policy.fastest().rank == 0;
    for (Index state = 0; state < graph.size(); ++state) {
        const auto& own = policy.rate(state);
        std::int64_t best = kNoArc;
        Index rank = own.rank;
        N most = policy.states[state].bias + own.gain + 1;
        for (auto arc = graph.starts[state]; arc < graph.starts[state + 1]; ++arc) {
            const Index source = graph.sources[arc];
            const Index other = has_one_rate ? 0 : policy.rate(source).rank;
            if (other < rank) continue;
            N offer = own.period * graph.weights[arc] + policy.states[source].bias;
            if (other > rank || offer >= most) best = arc, rank = other, most = std::move(offer);
        }
        if (best != kNoArc) policy.choose(graph, state, best), improved = true;
    }
    return improved;
}

// Improve a policy until it is optimal. `Graph` needs `heaviest` and an `improve` of its own.
// `work` is what one pass costs. The type must hold a few times states² · heaviest.
template <class Graph>
void iterate_policy(Graph& graph, Policy<typename Graph::Number>& policy, Pace& pace,
                    std::int64_t work) {
    do {
        pace.spend(work);
        policy.evaluate(graph.heaviest);
    } while (improve(graph, policy));
}

}  // namespace fastmpl
