#include "vm/jit/tiering/compiler.h"

#include <algorithm>
#include <cstdio>

#include "vm/jit/passes/passes.h"

namespace perigee::jit {
namespace {

void inspect(const Graph& graph, std::string_view stage, const Options& options) {
  if (options.dumps)
    std::fprintf(stderr, "-- after %.*s\n%s", static_cast<int>(stage.size()), stage.data(), to_text(graph).c_str());
  if (options.verifies) verify(graph);
}

}  // namespace

void compile(State& state, Code& code, CodeMemory& memory, const BuildOptions& build_options, const Options& options,
             WaysOut ways_out) {
  Budget budget;
  const std::unique_ptr<Graph> graph = build_graph(state, code, build_options, budget);
  inspect(*graph, "building", options);
  verify_virtual_objects(*graph);
  for (const Pass& pass : passes) {
    pass.run(*graph);
    inspect(*graph, pass.name, options);
  }

  if (options.on_graph) options.on_graph(code, *graph);
  select_instructions(*graph);
  const std::optional<Allocation> allocation = Allocation::of(*graph, machine_registers());
  if (!allocation) throw GiveUp{"too many values are live at once"};
  code.slot_count = graph->slot_count;
  code.node_count = graph->nodes.size();
  const MachineCode machine_code = generate(state, *graph, *allocation, code, ways_out);
  code.memory = memory.install(machine_code.bytes);
  if (code.memory.bytes.empty()) throw GiveUp{"there is no executable memory for it"};
  for (const auto [handler, offset] : machine_code.exports) {
    *handler = reinterpret_cast<Handler>(const_cast<std::uint8_t*>(code.memory.bytes.data()) + offset);
  }

  std::vector<Object*>& objects = code.assumptions.objects;
  std::ranges::sort(objects);
  objects.erase(std::ranges::unique(objects).begin(), objects.end());
  objects.shrink_to_fit();
  for (Object* object : objects) state.retain(object);  // only a full collection asks the JIT
}

}  // namespace perigee::jit
