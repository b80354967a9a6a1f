// A vector of doubles as wide as the compiler's flags allow.
//
// Nothing here may have external linkage, nor call an inline function of the standard library: the
// linker could hand a version with wide instructions to a CPU that lacks them.
#pragma once

#include <cstdint>
#ifdef __SSE2__
#include <immintrin.h>
#endif

namespace fastmpl {
namespace {

#if defined(__AVX512F__)
constexpr int kLanes = 8;
#elif defined(__AVX2__)
constexpr int kLanes = 4;
#else
constexpr int kLanes = 2;
#endif

template <class T>
struct Lanes {
    typedef T Vector __attribute__((vector_size(kLanes * sizeof(T))));
};
using Doubles = Lanes<double>::Vector;
using Words = Lanes<std::int64_t>::Vector;

constexpr double kInfinity = __builtin_inf();

inline Doubles filled(double value) { return value - Doubles{}; }

inline Doubles load(const double* values) {
    Doubles vector;
    __builtin_memcpy(&vector, values, sizeof vector);
    return vector;
}

// Reads no more than `count` values, and fills up with -inf.
inline Doubles load_some(const double* values, std::int64_t count) {
    if (count >= kLanes) [[likely]]
        return load(values);
    double padded[kLanes];
    for (int lane = 0; lane < kLanes; ++lane)
        padded[lane] = lane < count ? values[lane] : -kInfinity;
    return load(padded);
}

template <class Vector>
void store(void* out, Vector vector) {
    __builtin_memcpy(out, &vector, sizeof vector);
}

template <class T, class Vector>
auto converted(Vector vector) {
    return __builtin_convertvector(vector, typename Lanes<T>::Vector);
}

inline Doubles magnitude(Doubles vector) { return Doubles(Words(vector) & INT64_MAX); }

#if defined(__AVX512F__)
inline Doubles higher(Doubles a, Doubles b) { return _mm512_maskz_max_pd(0xFF, a, b); }
inline Doubles nearest_whole(Doubles a) { return _mm512_maskz_roundscale_pd(0xFF, a, 8); }
inline unsigned unequal(Doubles a, Doubles b) { return _mm512_cmp_pd_mask(a, b, _CMP_NEQ_UQ); }
inline bool any_above(Doubles a, Doubles b) { return _mm512_cmp_pd_mask(a, b, _CMP_GT_OQ); }
inline Doubles fused(Doubles a, Doubles b, Doubles c) { return _mm512_fmadd_pd(a, b, c); }
#elif defined(__AVX2__)
inline Doubles higher(Doubles a, Doubles b) { return _mm256_max_pd(a, b); }
inline Doubles nearest_whole(Doubles a) { return _mm256_round_pd(a, 8); }
inline unsigned unequal(Doubles a, Doubles b) { return _mm256_movemask_pd(Doubles(a != b)); }
inline bool any_above(Doubles a, Doubles b) { return _mm256_movemask_pd(Doubles(a > b)); }
inline Doubles fused(Doubles a, Doubles b, Doubles c) { return _mm256_fmadd_pd(a, b, c); }
#else
inline Doubles higher(Doubles a, Doubles b) { return a > b ? a : b; }
inline Doubles nearest_whole(Doubles a) {
    return Doubles{__builtin_rint(a[0]), __builtin_rint(a[1])};
}
// One bit for each lane.
inline unsigned unequal(Doubles a, Doubles b) { return (a[0] != b[0]) | (a[1] != b[1]) << 1; }
#endif

inline double greatest(Doubles vector) {
    double most = vector[0];
    for (int lane = 1; lane < kLanes; ++lane) most = vector[lane] > most ? vector[lane] : most;
    return most;
}

// The greater of each pair of neighbouring lanes, first those of a and then those of b.
inline Doubles folded(Doubles a, Doubles b) {
#if defined(__AVX512F__)
    return higher(__builtin_shufflevector(a, b, 0, 2, 4, 6, 8, 10, 12, 14),
                  __builtin_shufflevector(a, b, 1, 3, 5, 7, 9, 11, 13, 15));
#elif defined(__AVX2__)
    return higher(__builtin_shufflevector(a, b, 0, 2, 4, 6),
                  __builtin_shufflevector(a, b, 1, 3, 5, 7));
#else
    return higher(Doubles{a[0], b[0]}, Doubles{a[1], b[1]});
#endif
}

}  // namespace
}  // namespace fastmpl
