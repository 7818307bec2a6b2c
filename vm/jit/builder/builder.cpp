#include "vm/jit/builder/builder.h"

#include <algorithm>

#include "vm/jit/builder/translator.h"

namespace perigee::jit {
namespace {

constexpr int most_attempts = 16;

}  // namespace

std::unique_ptr<Graph> build_graph(State& state, Code& code, const BuildOptions& options, Budget& budget) {
  Knowledge knowledge;
  for (int attempt = 0; attempt < most_attempts; ++attempt) {
    auto graph = std::make_unique<Graph>(state.engine_memory, budget);
    code.detours.clear();
    code.assumptions = {};
    // Building can itself break an assumption, by adding a shape or by allowing a store.
    if (Translator(state, *graph, code, options, knowledge).run() && code.assumptions.hold(state)) return graph;
    // Without peeling, a variable that starts with one type and goes on with another has made others look mixed too.
    if (attempt == 0) {
      for (auto& [key, loop] : knowledge.loops) loop.tags.clear();
    }
  }
  throw GiveUp{"its loops do not settle"};
}

}  // namespace perigee::jit
