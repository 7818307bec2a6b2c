#include "vm/jit/builder/build_graph.h"

#include "vm/jit/builder/entries.h"
#include "vm/jit/builder/schedule.h"
#include "vm/jit/builder/speculation.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {
namespace {

void build_root(Builder& b) {
  InlineFrame root(*b.code.profile, root_base, b.pool);
  root.may_close_variables = b.code.allows_variables_to_close;
  b.move_to({&root, root.profile.instruction(b.code.entry_index)});
  b.try_path([&] {
    check_entry(b);
    count_run(b);
    build_frame(b, root, b.code.entry_index);
  });
  b.hook_counter.finish();
  finish_entry(b);
}

}  // namespace

std::unique_ptr<Graph> build_graph(State& state, Code& code, const BuildOptions& options, Budget& budget) {
  Knowledge knowledge;
  for (int count = 0; count < tuning::most_attempts; ++count) {
    auto graph = std::make_unique<Graph>(state.engine_memory, budget);
    code.fallbacks.clear();
    code.table_samplers.clear();
    options.dependencies.forget_assumptions();
    Attempt attempt{options, knowledge};
    Builder builder(state, *graph, code, attempt);
    build_root(builder);
    if (attempt.is_sound && options.dependencies.is_consistent()) return graph;
    // Without peeling, a variable that starts with one type and goes on with another has made others look mixed too.
    if (count == 0 && code.uses(Optimization::loop_analysis)) {
      for (auto& [key, loop] : knowledge.loops) loop.tags.clear();
    }
  }
  throw GiveUp{"its loops do not settle"};
}

}  // namespace perigee::jit
