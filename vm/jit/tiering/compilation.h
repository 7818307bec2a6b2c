// From feedback to installed machine code, in three phases. Only the first reads the heap, and only the last changes
// it. The program could run during the second.
#pragma once

#include <memory>

#include "vm/jit/backend/backend.h"
#include "vm/jit/builder/build_graph.h"
#include "vm/jit/settings/options.h"

namespace perigee::jit {

// Each phase throws GiveUp or std::bad_alloc.
class Compilation {
 public:
  // It fills in `code`, whose profile, entry and tier are set.
  Compilation(State& state, Code& code, const Options& options)
      : state_(state), code_(code), options_(options), dependencies_(state) {}

  // `base` is that of the frame that is running the function.
  void build(Immutability& immutability, LookupCache& lookups, PendingSamples& table_samples, Value* base);
  // Runs the passes, allocates registers and generates machine code.
  void generate(ExitHandlers exit_handlers);
  // Commits the dependencies, and makes the code executable. False if an assumption no longer holds.
  [[nodiscard]] bool install(CodeMemory& memory);

 private:
  void inspect(std::string_view stage) const;

  State& state_;
  Code& code_;
  const Options& options_;
  Budget budget_;
  Dependencies dependencies_;
  std::unique_ptr<Graph> graph_;
  MachineCode machine_code_;
};

}  // namespace perigee::jit
