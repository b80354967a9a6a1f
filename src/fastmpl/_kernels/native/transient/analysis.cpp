// The ways into the pipeline. `_kernels/pipeline.py` says what they take and give.
#include <nanobind/stl/optional.h>

#include "base/module.hpp"
#include "transient/pipeline.hpp"

namespace fastmpl {
namespace {

// A pipeline for one call. A small one is kept for the next, which then has nothing to allocate.
// The GIL guards it, and it is never destroyed: by then Python might be gone.
class Lease {
  public:
    Lease(const Source& source, Request request) : pipeline_(std::exchange(spare_, nullptr)) {
        if (!pipeline_) pipeline_ = std::make_unique<Pipeline>();
        pipeline_->begin(std::move(request));
        is_small_ = source.rows <= 256;
    }
    ~Lease() {
        if (is_small_ && !spare_) spare_ = pipeline_.release();
    }
    Pipeline& operator*() const { return *pipeline_; }

  private:
    static inline Pipeline* spare_ = nullptr;
    std::unique_ptr<Pipeline> pipeline_;
    bool is_small_;
};

std::optional<Integer> optional_integer(nb::handle value) {
    return value.is_none() ? std::nullopt : std::optional(Integer(value));
}

Source square_source(nb::handle matrices) {
    Source source(matrices, 2);
    if (source.rows != source.columns || !source.rows) throw nb::value_error("not square");
    return source;
}

// In lowest terms, or -1 / 0 for ε.
std::pair<Integer, Integer> eigenvalue_of(const Spectrum& spectrum) {
    if (!spectrum.has_cycle) return {-1, 0};
    const Integer common = gcd(spectrum.gain, spectrum.weights.denominator);
    return {floor_div(spectrum.gain, common),
            spectrum.period * floor_div(spectrum.weights.denominator, common)};
}

nb::object analyse(nb::handle matrices, int goal, nb::handle starts, bool one_each, bool is_proven,
                   nb::handle max_steps, std::optional<double> seconds,
                   nb::handle max_denominator) {
    const Source source = square_source(matrices);
    std::optional<Source> generators;
    if (!starts.is_none()) generators.emplace(starts, one_each ? 1 : 2);
    if (generators && generators->count != (one_each ? source.count : 1))
        throw nb::value_error("unfit starts");
    const Lease lease(source, {Goal(goal), optional_integer(max_steps),
                               optional_integer(max_denominator), seconds, is_proven, one_each});
    Pipeline& pipeline = *lease;
    IntegerList table;
    table.reserve(5 * source.count);
    {
        const Unlocked unlocked(source.count * source.rows * source.rows * 8);
        bool has_starts = true;
        for (std::int64_t index = 0; index < source.count; ++index) {
            if (generators && (one_each || !index))
                has_starts = pipeline.read_starts(*generators, index);
            const Outcome outcome = has_starts ? pipeline.analyse(source, index) : kBadStart;
            const auto [top, bottom] = outcome < kBadMatrix ? eigenvalue_of(pipeline.spectrum)
                                                            : std::pair<Integer, Integer>();
            table.push(int{outcome});
            table.push(pipeline.answer.transient), table.push(pipeline.answer.cyclicity);
            table.push(top), table.push(bottom);
        }
    }
    return table.array();
}

nb::object witness(nb::handle matrix, nb::handle starts) {
    const Source source = square_source(matrix);
    std::optional<Source> generators;
    if (!starts.is_none()) generators.emplace(starts, 2);
    const Lease lease(source, {Goal::kWitness, {}, {}, {}, generators.has_value()});
    Pipeline& pipeline = *lease;
    {
        const Unlocked unlocked(source.rows * source.rows * 8);
        if (generators && !pipeline.read_starts(*generators, 0))
            throw nb::value_error("unfit starts");
        if (pipeline.analyse(source, 0) != kFinite) pipeline.witness.clear();
    }
    if (pipeline.witness.empty()) return nb::none();
    return nb::make_tuple(integer_array(pipeline.witness), pipeline.scale.object());
}

nb::object spectrum_of(nb::handle matrix) {
    const Source source = square_source(matrix);
    Spectrum spectrum;
    bool is_bounded = false;
    if (!spectrum.weights.read(source)) return nb::none();
    {
        const Unlocked unlocked(source.rows * source.rows * 8);
        Pace pace;
        spectrum.solve(pace, true);
        spectrum.find_tight_arcs();
        spectrum.components(), spectrum.critical();
        is_bounded = spectrum.is_bounded();
    }
    IntegerList cycle_of, bias, potential, gain, period;
    spectrum.visit([&](const auto& found) {
        for (const auto& state : found.policy.states)
            cycle_of.push(state.cycle), bias.push(state.bias);
        for (const auto& value : found.potential) potential.push(value);
        for (const auto& cycle : found.policy.cycles) {
            gain.push(cycle.gain), period.push(cycle.is_live ? Integer(cycle.period) : 0);
        }
    });
    const Components &all = spectrum.components(), &critical = spectrum.critical();
    return nb::make_tuple(spectrum.weights.denominator.object(), spectrum.gain.object(),
                          spectrum.period.object(), spectrum.has_cycle, spectrum.has_one_rate,
                          is_bounded, cycle_of.array(), gain.array(), period.array(), bias.array(),
                          potential.array(), integer_array(all.label), integer_array(all.period),
                          integer_array(spectrum.tight.starts),
                          integer_array(spectrum.tight.sources), integer_array(critical.label),
                          integer_array(critical.period));
}

const Entries kEntries([](nb::module_& module) {
    const auto optional = nb::arg().none();
    module.def("analyse", analyse, nb::arg(), nb::arg(), optional, nb::arg(), nb::arg(), optional,
               optional, optional);
    module.def("witness", witness, nb::arg(), optional);
    module.def("spectrum", spectrum_of);
});

}  // namespace
}  // namespace fastmpl
