#include "vm/jit/builder/build_graph.h"

#include "vm/jit/builder/entries.h"
#include "vm/jit/builder/instructions.h"
#include "vm/jit/builder/schedule.h"

namespace perigee::jit {
namespace {

void build_root(Builder& b) {
  InlineFrame root(*b.code.profile, root_base, b.pool);
  root.may_close_variables = b.code.allows_variables_to_close;
  b.move_to({&root, root.profile.instruction(b.code.entry_index)});
  b.try_path([&] {
    check_entry(b);
    if (b.graph.run_counter != nullptr) b.add_checkpoint();
    build_frame(b, root, b.code.entry_index);
  });
  finish_entry(b);
}

}  // namespace

std::unique_ptr<Graph> build_graph(State& state, Code& code, const BuildOptions& options, Budget& budget,
                                   Memory& memory) {
  auto graph = std::make_unique<Graph>(memory, budget);
  graph->is_checked = options.is_checked;
  graph->interrupt_mask = code.interrupt_mask();
  graph->run_counter = code.tier->next != nullptr ? &code.runs_until_optimized : nullptr;
  graph->counts_instructions = code.counts_instructions;
  Builder builder(state, *graph, code, options, translate_instruction);
  build_root(builder);
  return graph;
}

}  // namespace perigee::jit
