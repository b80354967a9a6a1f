// The road of one matrix: read, spectrum, normalise, search. Its memory serves a whole stack.
#pragma once

#include "spectrum/spectrum.hpp"
#include "transient/stepping.hpp"

namespace fastmpl {

// `_kernels/pipeline.py` has the same numbers.
enum Outcome {
    kFinite,
    kNeverPeriodic,
    kUnbounded,
    kTooManySteps,
    kOutOfTime,
    kTooManyPowers,
    kUnproven,  // The system is unbounded and a generator holds ε: the cone may be bounded or not.
    kBadMatrix,
    kBadStart,
};

enum class Goal { kEigenvalue, kSearch, kStepping, kWitness };

struct Request {
    Goal goal = Goal::kSearch;
    std::optional<Integer> max_steps, max_denominator;
    std::optional<double> seconds;  // For each matrix.
    bool is_proven = false;         // The cone is known to be bounded.
    bool has_starts_each = false;   // Each matrix has a start of its own.
};

class Pipeline {
  public:
    void begin(Request request) { request_ = std::move(request), starts_ = nullptr, pace_ = {}; }

    // Take the starts from now on from a matrix whose columns generate their cone.
    bool read_starts(const Source& source, std::int64_t index);
    Outcome analyse(const Source& source, std::int64_t index);

    Spectrum spectrum;
    Periodicity answer;
    std::vector<Integer> witness;  // Over `scale`.
    Integer scale;

  private:
    Outcome find_periodicity();
    template <class T>
    bool attempt();
    template <class T>
    void write_starts(Space<T>& space);
    template <class T>
    void find_witness(Space<T>& space, Search<T>& search);

    struct Entry {
        Index generator, state;
        Integer value;
    };
    template <class T>
    void write_rows(Space<T>& space, const std::vector<Entry>& entries, std::int64_t count);
    std::vector<Entry> generator_entries();

    Request request_;
    Pace pace_;
    Weights own_starts_;
    Weights* starts_ = nullptr;  // Null for all of R^n.
    std::int64_t count_ = 0;     // Of generators.
    Integer factor_;             // From the denominator of the slack to `scale`.
    std::tuple<Space<std::int16_t>, Space<float>, Space<double>, Space<std::int64_t>, Space<Limbs>,
               Space<Unlimited>>
        spaces_;
};

}  // namespace fastmpl
