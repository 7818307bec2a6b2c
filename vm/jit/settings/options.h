// What PERIGEE_JIT, or a test, can ask of the JIT.
#pragma once

#include <cstdint>
#include <functional>

#include "vm/jit/settings/optimizations.h"

namespace perigee::jit {

struct Code;
struct Graph;

// For tests, which may look at the heap before each, and change it before the second.
enum class Phase : std::uint8_t { building, installing };

struct Options {
  bool is_off = false;
  bool is_eager = false;          // compile as early as possible
  bool takes_every_tier = false;  // as a large program does, and as an eager JIT otherwise does not
  bool stops_at_baseline = false;
  bool forces_exits = false;  // leave compiled code at random
  bool logs = false;          // say what is compiled and discarded, and why
  bool verifies = false;      // check the graph after each pass
  bool dumps = false;         // and print it
  bool checks = false;        // do what the optimizer has removed all the same, and abort on a mismatch
  bool writes_perf_map = false;
  bool wants_thread = false;    // use a second core, also in a host
  bool refuses_thread = false;  // and not even in the `lua` command
  bool staggers = false;        // give every graph to the thread, and install its code after a random number of runs
  OptimizationSet optimizations = OptimizationSet::all();
  std::function<void(Phase, const Code&)> on_phase = nullptr;
  std::function<void(const Code&, const Graph&)> on_graph = nullptr;  // for tests: sees each graph after the passes
};

// Reads a list such as "eager,log", which may be null. It warns of a word that it does not know.
Options parse_options(const char* setting);

}  // namespace perigee::jit
