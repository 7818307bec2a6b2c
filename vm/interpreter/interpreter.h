// The interpreter as the runtime sees it, and what it needs from a JIT.
#pragma once

#include <limits>
#include <memory>

#include "vm/interpreter/dispatch.h"
#include "vm/loader/lowering.h"

namespace perigee {

// Calls the handler in `next` until there is none. Compiled code treats every machine register as its own, so this
// saves what C++ expects to keep.
using HandlerRunner = void (*)(State& state, const NextHandler& next);

// A JIT. The interpreter counts calls and the iterations of loops, and tells it when a count runs out.
class Optimizer {
 public:
  virtual ~Optimizer() = default;

  // A function is about to start at `base`. This may change where it starts, and resets its hotness counter.
  virtual void on_hot_function(Value* base) = 0;
  // The loop instruction at `pc` is about to jump back. This says where to go on, and resets the loop's counter.
  virtual void on_hot_loop(Value* base, Instruction* pc) = 0;
  // An instruction whose opcode is `observe` is about to run.
  virtual void observe(Value* base, Instruction* pc) noexcept = 0;

  // Function::has_breakpoints has changed. If it is set, no code of the function runs compiled after this.
  virtual void breakpoints_changed(Function& function) noexcept = 0;

  // For a profiler. Its signal handler may ask where the processor was, and the place of that address is looked up
  // later: see ProfilerHooks. It is 0 outside compiled code.
  [[nodiscard]] virtual std::uintptr_t interrupted_address(const void* signal_context) const noexcept = 0;
  [[nodiscard]] virtual std::uint32_t place_at(std::uintptr_t address) const = 0;

  HotnessThreshold function_threshold{0};
  HotnessThreshold loop_threshold{0};
  HandlerRunner run_handlers = nullptr;
};

class Interpreter final : public Engine {
 public:
  static constexpr std::int32_t never_hot = std::numeric_limits<std::int32_t>::max();

  explicit Interpreter(State& state);

  static Interpreter& of(const State& state) { return static_cast<Interpreter&>(*state.engine); }

  Status run_call(Thread& thread, Value* callee) override;
  Status run_coroutine(Thread& coroutine, int argument_count) override;
  [[nodiscard]] bool is_inside_implicit_call(Value* base) const override;
  void prepare(Function& function) override;
  void prepare(NativeFunction& function) override;
  void update_dispatch() noexcept override;

  // For the function that has just been entered at `base`.
  void ensure_lowered(Value* base);

  // Gives a breakpoint to those instructions of a lowered function that want one, and takes it off the others.
  void set_breakpoints(Function& function, const std::function<bool(const Instruction&)>& wants_one);

  // Null if there is no JIT. It is set before any function is loaded.
  [[nodiscard]] Optimizer* optimizer() const { return optimizer_.get(); }
  void set_optimizer(std::unique_ptr<Optimizer> optimizer) { optimizer_ = std::move(optimizer); }

 private:
  template <typename Start>
  Status run(const Thread* awaited_thread, Start start);
  template <typename Start>
  bool run_until_throw(Start start);
  Status run_after_error();
  void run_handlers();

  State& state_;
  Instruction lower_instruction_;
  std::unique_ptr<Optimizer> optimizer_;
};

// The `entry` of a function that has no compiled code. Its caller is compiled code, or has made sure of room for it.
void enter_interpreted(State& state, Value* base, Instruction* pc);

}  // namespace perigee
