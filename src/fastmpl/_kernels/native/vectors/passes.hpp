// The passes over all entries of a float array. CMake compiles them once for each vector width.
#pragma once

#include <cstdint>

namespace fastmpl {

// period · a_ij + u_j − u_i − gain, on doubles that hold integers. Vector code reads past the end
// of each row: `weights` and `potential` must be followed by -inf.
struct Slack {
    const double *weights, *potential;
    std::int64_t size;
    double period, gain;
};

template <class T>
struct FloatPasses {
    // out = a ⊕ b. Both give false if an operand holds NaN or +inf.
    bool (*add)(const T* a, const T* b, T* out, std::int64_t count);
    // The greatest x with a ⊗ x ≤ b in float arithmetic. `work` is as long as x.
    bool (*residuate)(const T* a, const T* b, T* x, T* work, std::int64_t rows,
                      std::int64_t columns);
};

struct Passes {
    // The number of finite entries, or -1 if one is NaN or +inf.
    std::int64_t (*count_finite)(const double* values, std::int64_t count);
    // Write the nearest numerators, as far as the first value that its own does not round back to,
    // and return that place. `heaviest` gets the largest in size.
    std::int64_t (*onto_grid)(const double* values, std::int64_t count, double denominator,
                              bool is_single, double* numerators, double* heaviest);
    // The least power of two in any value, or 1 if that is less; and the largest value in size.
    double (*lowest_bit)(const double* values, std::int64_t count, double* heaviest);
    // The whole numbers nearest to `scale` times the values. `out` may be `values`.
    void (*rescale)(const double* values, std::int64_t count, double scale, double* out);
    // offers_i = the most of scales_i · a_ij + keys_j. The ends are as for `Slack`.
    void (*offers)(const double* weights, std::int64_t size, const double* scales,
                   const double* keys, double* offers);
    // The columns of a row that have no slack, and their number.
    std::int64_t (*tight_columns)(const Slack& slack, std::int64_t row, std::int32_t* columns);
    // factor · slack, raised to `floor` where it is finite, in rows `stride` apart. Each row is
    // filled up with ε to a whole vector.
    void (*slack_as_int16)(const Slack&, double factor, double floor, std::int16_t*, std::int64_t);
    void (*slack_as_float)(const Slack&, double factor, double floor, float*, std::int64_t);
    void (*slack_as_double)(const Slack&, double factor, double floor, double*, std::int64_t);
    FloatPasses<float> singles;
    FloatPasses<double> doubles;
};

extern const Passes kPortablePasses, kAvx2Passes, kAvx512Passes;

// Those for the widest vectors of this CPU.
const Passes& passes();

}  // namespace fastmpl
