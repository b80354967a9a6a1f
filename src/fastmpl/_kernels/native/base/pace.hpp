// How long native loops stay prompt: they report their work, and now and then Python has a look.
#pragma once

#include <nanobind/nanobind.h>

#include <chrono>
#include <cstdint>
#include <optional>

namespace fastmpl {

// A matrix of a stack has used up its own time. The deadline of a whole job is Python's.
struct OutOfTime {};

class Pace {
  public:
    // Work is counted in units of about a nanosecond. This throws on Ctrl-C or past a deadline.
    void spend(std::int64_t work) {
        if ((work_ += work) > kWorkALook) look();
    }

    void allow(std::optional<double> seconds) {
        end_ = seconds ? std::optional(now() + *seconds) : std::nullopt;
    }

    // Compiling a kernel is no part of a matrix's own time.
    template <class Function>
    void off_the_clock(Function function) {
        if (end_) *end_ -= now();
        function();
        if (end_) *end_ += now();
    }

    void check_own_time() const {
        if (end_ && now() >= *end_) throw OutOfTime{};
    }

    char* scratch = nullptr;  // That of the thread's products, which is slow to look up.

  private:
    static constexpr std::int64_t kWorkALook = 1 << 23;

    static double now() {
        const auto time = std::chrono::steady_clock::now().time_since_epoch();
        return std::chrono::duration<double>(time).count();
    }

    [[gnu::noinline]] void look() {
        work_ = 0;
        check_own_time();
        const nanobind::gil_scoped_acquire gil;
        if (PyErr_CheckSignals()) throw nanobind::python_error();
        nanobind::module_::import_("fastmpl._kernels.threads").attr("check_wanted")();
    }

    std::int64_t work_ = 0;
    std::optional<double> end_;
};

// Releases the GIL while it lives, unless the work is so brief that handing it over would show.
class Unlocked {
  public:
    explicit Unlocked(std::int64_t work) {
        if (work > 1 << 14) released_.emplace();
    }

  private:
    std::optional<nanobind::gil_scoped_release> released_;
};

}  // namespace fastmpl
