// LEMON's HowardMmc, for ctypes. It finds a least mean, so times are negated and tokens ignored.
#include <lemon/howard_mmc.h>
#include <lemon/smart_graph.h>

#include <cstdint>

using Digraph = lemon::SmartDigraph;
using Costs = Digraph::ArcMap<int>;

struct Problem {
  Digraph graph;
  Costs costs{graph};
};

extern "C" Problem* build(int64_t size, int64_t count, const int64_t (*places)[4]) {
  auto* problem = new Problem;
  for (int64_t node = 0; node < size; ++node) problem->graph.addNode();
  for (auto* place = places; place < places + count; ++place) {
    auto source = Digraph::nodeFromId((*place)[0]), target = Digraph::nodeFromId((*place)[1]);
    problem->costs[problem->graph.addArc(source, target)] = -(*place)[2];
  }
  return problem;
}

extern "C" double solve(Problem* problem) {
  lemon::HowardMmc<Digraph, Costs> howard(problem->graph, problem->costs);
  howard.findCycleMean();
  return -howard.cycleMean();
}

extern "C" void release(Problem* problem) { delete problem; }
