#include "vm/jit/tiering/compilation.h"

#include <cstdio>

#include "vm/jit/passes/passes.h"

namespace perigee::jit {

Compilation::Compilation(State& state, const Options& options, ExitHandlers exit_handlers, Profile& profile, int index)
    : state_(state), options_(options), exit_handlers_(exit_handlers) {
  code_.emplace_back(profile, index);
}

void Compilation::inspect(std::string_view stage) const {
  if (options_.dumps)
    std::fprintf(stderr, "-- after %.*s\n%s", static_cast<int>(stage.size()), stage.data(), to_text(*graph_).c_str());
  if (options_.verifies) verify(*graph_);
}

bool Compilation::build(Immutability& immutability, LookupCache& lookups, PendingSamples& table_samples, Value* base,
                        Memory& memory) {
  if (options_.on_phase) options_.on_phase(Phase::building, code());
  Dependencies dependencies(state_);
  const BuildOptions build_options{dependencies, immutability,          lookups,        table_samples,
                                   base,         options_.forces_exits, options_.checks};
  graph_ = build_graph(state_, code(), build_options, budget_, memory);
  inspect("building");
  verify_virtual_objects(*graph_);
  note_feedback_versions();

  if (options_.on_phase) options_.on_phase(Phase::installing, code());
  std::optional<Assumptions> assumptions = dependencies.commit(state_);
  if (assumptions) code().assumptions = std::move(*assumptions);
  return assumptions.has_value();
}

// Feedback may grow before the code is installed, and an exit has to know what the builder saw.
void Compilation::note_feedback_versions() {
  for (const Node* node : graph_->nodes) {
    if (FrameState* exit = node->exit) exit->feedback_version = Profile::of(*exit->function)->at(exit->pc).version;
  }
}

void Compilation::generate() noexcept {
  try {
    run_passes_and_back_end();
  } catch (...) {
    failure_ = std::current_exception();
  }
  graph_.reset();
}

void Compilation::run_passes_and_back_end() {
  Graph& graph = *graph_;
  for (const Pass& pass : pipeline) {
    if (!pass.is_among(code().optimizations)) continue;
    pass.run(graph);
    inspect(pass.name);
  }

  if (options_.on_graph) options_.on_graph(code(), graph);
  select_instructions(graph);
  const std::optional<Allocation> allocation = Allocation::of(graph, machine_registers());
  if (!allocation) throw GiveUp{"too many values are live at once"};
  code().slot_count = graph.slot_count;
  code().longest_unchecked_run = graph.longest_unchecked_run;
  code().node_count = graph.nodes.size();
  machine_code_ = jit::generate(state_, graph, *allocation, code(), exit_handlers_);
}

std::list<Code> Compilation::install(CodeMemory& memory) {
  if (failure_) std::rethrow_exception(failure_);
  const std::span<const std::uint8_t> bytes = (code().memory = memory.install(machine_code_.bytes)).bytes;
  if (bytes.empty()) throw GiveUp{"there is no executable memory for it"};
  for (const auto [handler, offset] : machine_code_.exports)
    *handler = reinterpret_cast<Handler>(const_cast<std::uint8_t*>(bytes.data()) + offset);
  return std::move(code_);
}

}  // namespace perigee::jit
