// The firings of an event graph, round by round, at the cost of its places.
//
// A transition keeps its latest firings in adjacent cells, as many as its places have tokens, and
// one spare. In each round all move up by one cell, each into its neighbour's spare. So nothing is
// copied, and a place always finds the firing that it waits for at the same offset.
#pragma once

#include <cfenv>
#include <stdexcept>

#include "base/pace.hpp"
#include "graphs/places.hpp"

namespace fastmpl {

template <class V>
class Rounds {
  public:
    // The transitions' latest firings. Copy it to keep it.
    struct State {
        std::vector<V> cells;
        std::int64_t shift = 0, round = 0;
    };

    // `order` lists the transitions so that a place with no token leads to a later one. A time
    // below `floor` is ε, and is set to `epsilon`, which no weight lifts to the floor.
    Rounds(const Ends& ends, std::span<const V> weights, std::span<const std::int64_t> tokens,
           std::span<const Index> order, V floor, V epsilon)
        : latest_(ends.size), depth_(ends.size, 1), floor_(floor), epsilon_(epsilon) {
        const Lists<Index> entering(ends.size, ends.targets, [](Index place) { return place; });
        // Transitions that do not wait for each other go by their number of places. Then the loop
        // over those has a length that the processor can foresee.
        std::vector<Index> levels(ends.size), counts(ends.size);
        for (const Index transition : order) {
            for (const Index place : entering[transition]) {
                const Index source = ends.sources[place], lag = static_cast<Index>(tokens[place]);
                if (lag == 0) levels[transition] = std::max(levels[transition], levels[source] + 1);
                depth_[source] = std::max(depth_[source], lag);
            }
            counts[transition] = static_cast<Index>(entering[transition].size());
        }
        const std::vector<Index> sorted = sorted_by(levels, sorted_by(counts, order));
        offsets_.reserve(ends.size + ends.count()), weights_.reserve(ends.count());
        for (const Index transition : sorted) {
            latest_[transition] = width_ + depth_[transition];
            width_ = latest_[transition] + 1;
        }
        is_spare_.resize(width_);
        for (const Index transition : sorted) {
            const Index places = counts[transition];
            if (batches_.empty() || batches_.back().places != places) batches_.push_back({places});
            ++batches_.back().transitions;
            is_spare_[latest_[transition] - depth_[transition]] = true;
            offsets_.push_back(latest_[transition]);
            for (const Index place : entering[transition]) {
                offsets_.push_back(latest_[ends.sources[place]] -
                                   static_cast<Index>(tokens[place]));
                weights_.push_back(weights[place]);
            }
        }
    }

    // `firing(transition, lag)` is the time of the firing that many rounds before round 0.
    template <class Firing>
    State start(Firing firing) const {
        State state{std::vector<V>(std::size_t(width_) + width_ / 8 + 64, epsilon_)};
        for (Index transition = 0; transition < std::ssize(latest_); ++transition) {
            for (Index lag = 0; lag < depth_[transition]; ++lag) {
                state.cells[latest_[transition] - lag] = firing(transition, lag);
            }
        }
        return state;
    }

    const V& firing(const State& state, Index transition) const {
        return state.cells[state.shift + latest_[transition]];
    }

    // Play one round. `earliest`, unless it is empty, holds each transition back.
    // If `kIsChecked`, a sum that had to be rounded is an overflow.
    template <bool kIsChecked = false>
    void advance(State& state, std::span<const V> earliest = {}) {
        pace_.spend(16 + std::ssize(offsets_) * (std::same_as<V, Integer> ? 64 : 1));
        if (state.shift + width_ == std::ssize(state.cells)) {
            std::move(state.cells.begin() + state.shift, state.cells.end(), state.cells.begin());
            state.shift = 0;
        }
        ++state.round;
        if (kIsChecked && std::fetestexcept(FE_INEXACT)) std::feclearexcept(FE_INEXACT);
        Cursor at{&state.cells[++state.shift], offsets_.data(), weights_.data()};
        for (Index i = 0; i < std::ssize(earliest); ++i) at.cells[latest_[i]] = earliest[i];
        for (const Batch& batch : batches_) {
            if (!earliest.empty()) fire<kAny, true>(at, batch);
            else if (batch.places == 1) fire<1>(at, batch);
            else if (batch.places == 2) fire<2>(at, batch);
            else if (batch.places == 3) fire<3>(at, batch);
            else if (batch.places == 4) fire<4>(at, batch);
            else if (batch.places == 5) fire<5>(at, batch);
            else if (batch.places == 6) fire<6>(at, batch);
            else fire<kAny>(at, batch);
        }
        if (kIsChecked && std::fetestexcept(FE_INEXACT)) {
            throw std::overflow_error("a firing is past the whole numbers of its type");
        }
    }

    // `suspect` is a cell that differed before. Most often it still does, or the next older one.
    bool are_equal(const State& a, const State& b, Index& suspect) {
        const V *first = &a.cells[a.shift], *second = &b.cells[b.shift];
        for (Index left = width_; left--; suspect = (suspect ? suspect : width_) - 1) {
            if (first[suspect] != second[suspect] && !is_spare_[suspect]) return false;
            pace_.spend(2);
        }
        return true;
    }

  private:
    static constexpr Index kAny = -1;

    struct Batch {
        Index places, transitions = 0;
    };
    struct Cursor {
        V* cells;
        const Index* offset;  // Of a transition, and then of what each of its places waits for.
        const V* weight;
    };

    static std::vector<Index> sorted_by(std::span<const Index> keys, std::span<const Index> items) {
        std::vector<Index> own(items.size());
        std::ranges::transform(items, own.begin(), [&](Index item) { return keys[item]; });
        const Lists<Index> lists(std::ranges::max(own) + 1, own, [&](Index i) { return items[i]; });
        return {lists.all().begin(), lists.all().end()};
    }

    template <Index kPlaces, bool kIsHeld = false>
    void fire(Cursor& cursor, const Batch& batch) const {
        const Index places = kPlaces == kAny ? batch.places : kPlaces;
        const V floor = floor_, epsilon = epsilon_;
        auto [cells, offset, weight] = cursor;
        for (Index left = batch.transitions; left--; offset += places + 1, weight += places) {
            V time = kIsHeld ? cells[offset[0]] : epsilon;
            if constexpr (kPlaces > 0) time = cells[offset[1]] + weight[0];
#pragma GCC unroll 6
            for (Index i = kPlaces > 0 ? 1 : 0; i < places; ++i) {
                V ready = cells[offset[i + 1]] + weight[i];
                time = time > ready ? time : ready;
            }
            if constexpr (std::floating_point<V>) cells[offset[0]] = time;
            else cells[offset[0]] = time < floor ? epsilon : time;
        }
        cursor = {cells, offset, weight};
    }

    std::vector<Index> latest_, depth_, offsets_;
    std::vector<V> weights_;
    std::vector<Batch> batches_;
    std::vector<bool> is_spare_;
    Index width_ = 0;
    V floor_, epsilon_;
    Pace pace_;
};

}  // namespace fastmpl
