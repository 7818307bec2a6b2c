#include "vm/jit/tiering/compilation.h"

#include <cstdio>

#include "vm/jit/passes/passes.h"

namespace perigee::jit {

void Compilation::inspect(std::string_view stage) const {
  if (options_.dumps)
    std::fprintf(stderr, "-- after %.*s\n%s", static_cast<int>(stage.size()), stage.data(), to_text(*graph_).c_str());
  if (options_.verifies) verify(*graph_);
}

void Compilation::build(Immutability& immutability, LookupCache& lookups, PendingSamples& table_samples, Value* base) {
  if (options_.on_phase) options_.on_phase(Phase::building, code_);
  const BuildOptions build_options{dependencies_, immutability,          lookups,        table_samples,
                                   base,          options_.forces_exits, options_.checks};
  graph_ = build_graph(state_, code_, build_options, budget_);
  inspect("building");
  verify_virtual_objects(*graph_);
}

void Compilation::generate(ExitHandlers exit_handlers) {
  Graph& graph = *graph_;
  for (const Pass& pass : pipeline) {
    if (!pass.is_among(code_.optimizations)) continue;
    pass.run(graph);
    inspect(pass.name);
  }

  if (options_.on_graph) options_.on_graph(code_, graph);
  select_instructions(graph);
  const std::optional<Allocation> allocation = Allocation::of(graph, machine_registers());
  if (!allocation) throw GiveUp{"too many values are live at once"};
  code_.slot_count = graph.slot_count;
  code_.longest_unchecked_run = graph.longest_unchecked_run;
  code_.node_count = graph.nodes.size();
  machine_code_ = jit::generate(state_, graph, *allocation, code_, exit_handlers);
  graph_.reset();
}

bool Compilation::install(CodeMemory& memory) {
  if (options_.on_phase) options_.on_phase(Phase::installing, code_);
  std::optional<Assumptions> assumptions = dependencies_.commit(state_);
  if (!assumptions) return false;
  code_.assumptions = std::move(*assumptions);
  for (SideExit& exit : code_.exits) exit.feedback_version = Profile::of(*exit.function)->at(exit.pc).version;

  code_.memory = memory.install(machine_code_.bytes);
  if (code_.memory.bytes.empty()) throw GiveUp{"there is no executable memory for it"};
  for (const auto [handler, offset] : machine_code_.exports)
    *handler = reinterpret_cast<Handler>(const_cast<std::uint8_t*>(code_.memory.bytes.data()) + offset);
  return true;
}

}  // namespace perigee::jit
