// Choose the vector passes for this CPU.
#include <cstdlib>
#include <string_view>

#include "vectors/passes.hpp"

namespace fastmpl {
namespace {

const Passes& widest() {
#ifdef FASTMPL_X86
    const char* forced = std::getenv("_FASTMPL_TARGET");  // For tests: no wider than this.
    const std::string_view most = forced ? forced : "avx512";
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    const bool avx512 = __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
                        __builtin_cpu_supports("avx512vl");
    if (avx512 && most == "avx512") return kAvx512Passes;
    if (avx2 && most != "portable") return kAvx2Passes;
#endif
    return kPortablePasses;
}

}  // namespace

const Passes& passes() {
    static const Passes& chosen = widest();
    return chosen;
}

}  // namespace fastmpl
