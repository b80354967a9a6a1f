// The places of an event graph as Python holds them: an array for each field, in any order.
#pragma once

#include <numeric>

#include "base/arcs.hpp"
#include "base/arrays.hpp"

namespace fastmpl {

// An array of int64 or of Python's integers, read in any type that holds them.
class Integers {
  public:
    explicit Integers(nb::handle array) {
        if (Array(array).is<std::int64_t>()) narrow_ = entries<std::int64_t>(array);
        else wide_ = integers_of<Integer>(array);
    }

    template <class N>
    N at(std::int64_t index) const {
        if (wide_.empty()) return static_cast<N>(narrow_[index]);
        if constexpr (std::same_as<N, Integer>) return wide_[index];
        else return static_cast<N>(static_cast<Wide>(wide_[index]));
    }

  private:
    std::span<const std::int64_t> narrow_;
    std::vector<Integer> wide_;
};

struct Ends {
    Ends(Index count, nb::handle from, nb::handle to)
        : size(count), sources(entries<Index>(from)), targets(entries<Index>(to)) {}

    Index count() const { return static_cast<Index>(sources.size()); }

    Index size;  // The number of transitions.
    std::span<const Index> sources, targets;
};

// An item for each place, listed by one of its ends. The order within a list is kept.
template <class Item>
class Lists {
  public:
    template <class Make>
    Lists(Index size, std::span<const Index> ends, Make make)
        : starts_(size + 2), items_(ends.size()) {
        for (const Index end : ends) ++starts_[end + 2];
        std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
        for (Index place = 0; place < std::ssize(ends); ++place) {
            items_[starts_[ends[place] + 1]++] = make(place);
        }
    }

    std::span<const Item> operator[](Index end) const {
        return {items_.data() + starts_[end], items_.data() + starts_[end + 1]};
    }
    std::span<const Item> all() const { return items_; }
    // A list is found in two loads, of which this starts the first.
    void expect(Index end) const { __builtin_prefetch(&starts_[end]); }

  private:
    std::vector<Index> starts_;
    std::vector<Item> items_;
};

// Call `work` with a zero of the narrowest type that holds numbers of this many bits.
template <class Work>
auto with_number(int bits, Work work) {
    const double size = std::ldexp(1.0, bits);
    if (holds<std::int64_t>(size)) return work(std::int64_t{});
    return holds<Wide>(size) ? work(Wide{}) : work(Integer{});
}

template <class T>
nb::object array_of(const std::vector<T>& values) {
    nb::object array = new_array<T>({std::ssize(values)});
    std::ranges::copy(values, Array(array).data<T>());
    return array;
}

}  // namespace fastmpl
