// The first stage: from what Python holds to a matrix of integers.
#pragma once

#include "base/arcs.hpp"
#include "base/arrays.hpp"
#include "reading/numerators.hpp"

namespace fastmpl {

// Matrices of one shape as Python holds them: an array of floats or integers, or an `Exact`. Only
// making and destroying one needs the GIL.
class Source {
  public:
    // The last `axes` axes form a matrix; with one it is a column. Any before them count matrices.
    Source(nb::handle object, int axes);

    std::int64_t count = 1, rows = 1, columns = 1;

    bool is_exact() const { return finite_; }
    const Integer& denominator() const { return denominator_; }  // Of an `Exact`.

  private:
    friend class Weights;

    nb::object array_, mask_;
    int type_;
    const void* entries_ = nullptr;
    const bool* finite_ = nullptr;  // Only an `Exact` has this and what follows.
    std::vector<Integer> objects_;
    Integer denominator_ = 1;
    std::vector<std::int64_t> firsts_;  // Where the numerators of each matrix begin.
};

// A matrix in one of two layouts. If it is dense, `whole` holds every entry, and -inf after them.
// Otherwise it holds the finite ones, and `pattern` says where they are.
class Weights : public Numerators {
  public:
    std::int64_t rows = 0, columns = 0, finite_count = 0;
    bool is_dense = false;
    OwnPattern pattern;

    // Read one matrix of a source. False if it holds NaN or +inf.
    bool read(const Source& source, std::int64_t index = 0);
    void compress();

    // Call `visit(row, column, place)` for each finite entry; `place` is for `at`.
    template <class Function>
    void each_entry(Function visit) {
        compress();
        for (std::int64_t row = 0; row < rows; ++row) {
            for (auto place = pattern.starts[row]; place < pattern.starts[row + 1]; ++place) {
                visit(row, pattern.sources[place], place);
            }
        }
    }

  private:
    bool read_plain(const Source& source, std::int64_t first);
    void read_integers(const Source& source, std::int64_t first, std::int64_t length);
    void gather_finite(const double* entries, double* out);
    bool deserves_dense() const { return 10 * finite_count + 4096 >= rows * columns; }

    Buffer<double> staging_;
};

// Collects integers, in 64 bits while they fit.
class IntegerList {
  public:
    void reserve(std::int64_t count) { narrow_.reserve(count); }
    template <std::integral T>
        requires(sizeof(T) <= 8)  // To GCC, `Wide` is integral too.
    void push(T value) {
        wide_.empty() ? narrow_.push_back(value) : wide_.push_back(value);
    }
    void push(const Integer& value) {
        if (wide_.empty() && value.is_int64()) return narrow_.push_back(std::int64_t(value));
        if (wide_.empty()) wide_.assign(narrow_.begin(), narrow_.end());
        wide_.push_back(value);
    }
    nb::object array() const {
        return wide_.empty() ? integer_array(narrow_) : integer_array(wide_);
    }

  private:
    std::vector<std::int64_t> narrow_;
    std::vector<Integer> wide_;
};

}  // namespace fastmpl
