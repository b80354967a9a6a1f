// Boost's maximum_cycle_ratio, for ctypes.
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/howard_cycle_ratio.hpp>
#include <cstdint>

struct Place {
  double time, tokens;
};
using Graph =
    boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS, boost::no_property, Place>;

extern "C" Graph* build(int64_t size, int64_t count, const int64_t (*places)[4]) {
  auto* graph = new Graph(size);
  for (auto* place = places; place < places + count; ++place)
    add_edge((*place)[0], (*place)[1], Place{double((*place)[2]), double((*place)[3])}, *graph);
  return graph;
}

extern "C" double solve(Graph* graph) {
  return boost::maximum_cycle_ratio(*graph, get(boost::vertex_index, *graph),
                                    get(&Place::time, *graph), get(&Place::tokens, *graph));
}

extern "C" void release(Graph* graph) { delete graph; }
