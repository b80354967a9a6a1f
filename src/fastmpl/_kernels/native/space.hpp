// Storage and arithmetic for the transient methods: numbered blocks of rows, in one number type.
#pragma once

#include "buffer.hpp"
#include "kernels.hpp"

namespace fastmpl {

// S, A^c, three for working rows, then A^(2^level) at `kSquares` + level.
enum Block : std::int64_t { kStart, kPeriod, kRows, kTrial, kLater, kSquares };

template <class T>
class Space {
  public:
    std::int64_t size = 0, stride = 0;
    // Two rows may only have seemed equal. From then on nothing is computed and all rows count as
    // equal, so that a method ends soon. Its answer is void.
    bool has_saturated = false;

    void open(std::int64_t states, Pace& pace) {
        constexpr std::int64_t kVector = sizeof(T) <= 4 ? 16 : 8;
        size = states, stride = (states + kVector - 1) / kVector * kVector;
        has_saturated = false, pace_ = &pace;
    }

    // Room for `count` rows, which are `stride` apart.
    T* reserve(std::int64_t block, std::int64_t count) {
        if (block >= std::ssize(blocks_)) blocks_.resize(2 * block + 8);
        held_ += std::max<std::int64_t>(0, count * stride - blocks_[block].capacity());
        return blocks_[block].reserve(count * stride);
    }

    // Set `kStart` to `count` rows of ε.
    T* clear_start(std::int64_t count) {
        identity_size_ = 0;
        return std::fill_n(reserve(kStart, count), count * stride, Lane<T>::kEpsilon) -
               count * stride;
    }

    // Set `kStart` to the identity. It lasts from one matrix of a stack to the next.
    void start_from_identity() {
        if (identity_size_ == size) return;
        T* const rows = clear_start(size);
        for (std::int64_t i = 0; i < size; ++i) rows[i * stride + i] = to_lane<T>(std::int64_t{0});
        identity_size_ = size;
    }

    // Whether its blocks are too large to keep for the next matrix.
    bool is_heavy() const { return sizeof(T) > 16 || held_ * sizeof(T) > 1 << 24; }

    T* operator[](std::int64_t block) const { return blocks_[block].data(); }

    // Set `target` to the first `count` rows of `source`, times the square block `factor`.
    void multiply(std::int64_t target, std::int64_t source, std::int64_t count,
                  std::int64_t factor) {
        T* const out = reserve(target, count);
        // In int16 an odd size has one more column, which is ε.
        const std::int64_t columns = size + (sizeof(T) == 2 ? size % 2 : 0);
        if (has_saturated) return;
        fastmpl::multiply(Product<T>{(*this)[source], (*this)[factor], out, stride, 1, stride, 1,
                                     stride, count, size, columns, false, true},
                          *pace_);
    }

    void copy(std::int64_t target, std::int64_t source, std::int64_t first, std::int64_t count) {
        T* const out = reserve(target, count);
        if (!has_saturated) std::copy_n((*this)[source] + first * stride, count * stride, out);
    }

    // The first of `count` rows in which two blocks differ, or `count`.
    std::int64_t first_difference(std::int64_t block, std::int64_t other, std::int64_t count) {
        // Most pairs differ in their very first rows.
        if (compare_rows(block, other, 1)[0] == kDifferent) return 0;
        const Comparison* outcomes = compare_rows(block, other, count);
        const std::int64_t first = std::find(outcomes, outcomes + count, kDifferent) - outcomes;
        if (first == count) has_saturated |= std::count(outcomes, outcomes + count, kUndecided) > 0;
        return first;
    }

    // Move to `kRows` the rows of `source` that differ from those of `kLater`, and count them.
    // `kRows` is left alone if there are none.
    std::int64_t keep_unsettled(std::int64_t source, std::int64_t count) {
        const Comparison* outcomes = compare_rows(source, kLater, count);
        T* const kept = reserve(kRows, count);
        std::int64_t unsettled = 0;
        for (std::int64_t row = 0; row < count; ++row) {
            has_saturated |= outcomes[row] == kUndecided;
            if (outcomes[row] != kDifferent) continue;
            const T* const from = (*this)[source] + row * stride;
            if (T* const to = kept + stride * unsettled++; to != from)
                std::copy_n(from, stride, to);
        }
        return has_saturated ? 0 : unsettled;
    }

    // The row with the greatest first entry. In a power of A, that row tends to settle last.
    std::int64_t heaviest_row(std::int64_t block) const {
        const T* const rows = (*this)[block];
        std::int64_t best = 0;
        for (std::int64_t row = 1; row < size && !has_saturated; ++row) {
            if (rows[best * stride] < rows[row * stride]) best = row;
        }
        return best;
    }

  private:
    const Comparison* compare_rows(std::int64_t block, std::int64_t other, std::int64_t count) {
        Comparison* const outcomes = outcomes_.reserve(count);
        if (has_saturated) std::fill_n(outcomes, count, kEqual);
        else compare((*this)[block], (*this)[other], stride, count, size, outcomes);
        return outcomes;
    }

    std::vector<Buffer<T>> blocks_;
    Buffer<Comparison> outcomes_;
    std::int64_t identity_size_ = 0, held_ = 0;
    Pace* pace_ = nullptr;
};

}  // namespace fastmpl
