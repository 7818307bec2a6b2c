// From feedback to installed machine code, in three phases. The program may run during the second, and until the third.
//
// Invariant: `generate` uses only the graph and the Code. It takes addresses in the State, and reads nothing there or
// in the heap but what never changes, such as the number of a function's parameters.
#pragma once

#include <exception>
#include <list>
#include <memory>

#include "vm/jit/backend/backend.h"
#include "vm/jit/builder/build_graph.h"
#include "vm/jit/settings/options.h"

namespace perigee::jit {

class Compilation {
 public:
  Compilation(State& state, const Options& options, ExitHandlers exit_handlers, Profile& profile, int index);

  // The caller sets its tier and its kind of entry before `build`.
  [[nodiscard]] Code& code() { return code_.front(); }

  // Builds the graph, in that memory, and commits its dependencies: from here on the runtime reports what breaks them.
  // False if one does not hold even now. `base` is that of the frame that is running the function. Throws GiveUp or
  // std::bad_alloc.
  [[nodiscard]] bool build(Immutability& immutability, LookupCache& lookups, PendingSamples& table_samples, Value* base,
                           Memory& memory);
  // Runs the passes, allocates registers, generates machine code, and frees the graph.
  void generate() noexcept;
  // Makes the code executable, and hands it over as the only element of a list. It throws what `generate` could not.
  std::list<Code> install(CodeMemory& memory);

 private:
  void note_feedback_versions();
  void run_passes_and_back_end();
  void inspect(std::string_view stage) const;

  State& state_;
  const Options& options_;
  ExitHandlers exit_handlers_;
  std::list<Code> code_;  // machine code has its address, so it moves only as a node of a list
  Budget budget_;
  std::unique_ptr<Graph> graph_;
  MachineCode machine_code_;
  std::exception_ptr failure_;
};

}  // namespace perigee::jit
