// Connects the interpreter and compiled code to the functions of tiering/.
#include "vm/jit/jit.h"

#include <cstdio>

#include "vm/interpreter/interpreter.h"
#include "vm/jit/tiering/deoptimization.h"
#include "vm/jit/tiering/hotness.h"
#include "vm/jit/tiering/profiling.h"
#include "vm/jit/tiering/slow_entry.h"
#include "vm/platform/executable_memory.h"

namespace perigee::jit {
namespace {

class Jit final : public Optimizer {
 public:
  Jit(State& state, const Options& options) : tiering_(state, options, {take_exit, take_slow_entry}) {
    update_thresholds();
    run_handlers = handler_runner();
    state.observer = &tiering_.registry;
  }

  void on_hot_function(Value* base) override {
    tier_up_function(tiering_, base);
    update_thresholds();
  }
  void on_hot_loop(Value* base, Instruction* pc) override {
    tier_up_loop(tiering_, base, pc);
    update_thresholds();
  }
  void observe(Value* base, Instruction* pc) noexcept override { record_feedback(tiering_, base, pc); }
  void breakpoints_changed(Function& function) noexcept override {
    function.has_breakpoints ? keep_interpreted(tiering_, function) : restart_counters(tiering_, function);
  }
  [[nodiscard]] std::uintptr_t interrupted_address(const void* signal_context) const noexcept override {
    return platform::interrupted_address(signal_context);
  }
  [[nodiscard]] std::uint32_t place_at(std::uintptr_t address) const override {
    return tiering_.registry.place_at(address);
  }

 private:
  static Tiering& tiering_of(const State& state) {
    return static_cast<Jit&>(*Interpreter::of(state).optimizer()).tiering_;
  }
  static void take_exit(State& state, Value* base, Instruction* exit) {
    deoptimize(tiering_of(state), base, *reinterpret_cast<SideExit*>(exit));
  }
  static void take_slow_entry(State& state, Value* base, Instruction* code) {
    enter_slowly(tiering_of(state), base, *reinterpret_cast<Code*>(code));
  }

  // For the functions that are loaded from now on.
  void update_thresholds() {
    function_threshold = tiering_.policy.interpreted_function();
    loop_threshold = tiering_.policy.interpreted_loop();
  }

  Tiering tiering_;
};

}  // namespace

void install(State& state, const Options& options) {
  Interpreter::of(state).set_optimizer(std::make_unique<Jit>(state, options));
  if (options.logs && !missing_instructions().empty()) std::fprintf(stderr, "jit: %s\n", describe_tier().c_str());
}

std::string describe_tier() {
  if (const std::string_view missing = missing_instructions(); !missing.empty())
    return "interpreter only: this processor lacks " + std::string(missing);
  CodeMemory trial;
  trial.install(std::array<std::uint8_t, 1>{});
  if (trial.is_refused()) return "interpreter only: the system refuses executable memory";
  return "JIT for " + std::string(processor_name());
}

}  // namespace perigee::jit
