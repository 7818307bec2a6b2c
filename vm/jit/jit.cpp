// When to observe, when to compile, and what follows an exit.
#include "vm/jit/jit.h"

#include <random>

#include "vm/interpreter/calls.h"
#include "vm/interpreter/interpreter.h"
#include "vm/jit/code_registry.h"
#include "vm/jit/compiler.h"
#include "vm/jit/exits.h"
#include "vm/jit/helpers.h"
#include "vm/jit/log.h"
#include "vm/jit/observation.h"
#include "vm/jit/scratch.h"
#include "vm/runtime/collection.h"
#include "vm/runtime/stack.h"

namespace perigee::jit {
namespace {

constexpr Patience usual_patience{
    .cold_calls = 1000, .cold_turns = 2000, .observed_calls = 60, .observed_turns = 200, .failures = 8};
constexpr Patience eager_patience{
    .cold_calls = 0, .cold_turns = 0, .observed_calls = 1, .observed_turns = 2, .failures = 1};

constexpr int most_discards = 24;
constexpr std::size_t longest_function = 20'000;  // in instruction words

constexpr std::uint64_t turns_between_collections = 1 << 19;
constexpr std::uint64_t most_turns_between_forced_exits = 64;

class Jit final : public Optimizer {
 public:
  Jit(State& state, const Options& options)
      : state_(state),
        options_(options),
        patience_(options.is_eager ? eager_patience : usual_patience),
        registry_(state, options, patience_) {
    function_heat = patience_.cold_calls;
    loop_heat = patience_.cold_turns;
    run_handler = handler_runner();
    state.observer = &registry_;
    state.scratch[scratch::turns_until_collection] = turns_between_collections;
  }

  static Jit& of(const State& state) { return static_cast<Jit&>(*Interpreter::of(state).optimizer()); }

  void on_hot_function(Value* base) override;
  void on_hot_loop(Value* base, Instruction* pc) override;
  void observe(Value* base, Instruction* pc) noexcept override;

 private:
  static void take_exit(State& state, Value* base, Instruction* exit) {
    of(state).leave(base, *reinterpret_cast<Exit*>(exit));
  }
  static void enter_slowly(State& state, Value* base, Instruction* code) {
    of(state).enter(base, *reinterpret_cast<Code*>(code));
  }

  bool is_usable();
  Profile* start_observing(Function& function) noexcept;
  void try_to_compile(Profile& profile, Value* base, int index, bool is_for_loop) noexcept;
  void enter(Value* base, Code& code);
  void leave(Value* base, Exit& exit);
  void note_failure(Exit& exit);
  Value* collect_at(Value* base, Instruction* pc);

  State& state_;
  Options options_;
  Patience patience_;
  CodeRegistry registry_;
  std::optional<bool> is_processor_supported_;
  std::minstd_rand random_;
};

// Asking the processor is slow, so a short script never does.
bool Jit::is_usable() {
  if (!is_processor_supported_) is_processor_supported_ = is_processor_supported();
  return *is_processor_supported_ && !registry_.memory.is_refused();
}

Profile* Jit::start_observing(Function& function) noexcept {
  const std::size_t size = function.code.instructions.size();
  try {
    return size != 0 && size <= longest_function && is_usable() ? &registry_.observe(function) : nullptr;
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

void Jit::on_hot_function(Value* base) {
  Function& function = function_of(base);
  Profile* profile = Profile::of(function);
  if (profile == nullptr) {
    Interpreter::of(state_).ensure_lowered(base);
    if (start_observing(function) != nullptr) function.heat = patience_.observed_calls;
  } else if (profile->start.code == nullptr && !profile->is_given_up) {
    if (profile->feedback[profile->first_index()].count == 0) {
      function.heat = patience_.observed_calls;
    } else {
      try_to_compile(*profile, base, profile->first_index(), false);
    }
  }
}

void Jit::on_hot_loop(Value* base, Instruction* pc) {
  Function& function = function_of(base);
  Instruction* head = pc->target();
  Profile* profile = Profile::of(function);
  if (profile == nullptr || profile->is_given_up) {
    pc->more.e = Interpreter::never_hot;
    if (profile == nullptr && start_observing(function) != nullptr)
      function.heat = std::min(function.heat, patience_.observed_calls);
    return resume_at(state_, base, head);
  }
  pc->more.e = patience_.observed_turns;
  if (state_.attention.has(Attention::Reason::hooks) || profile->at(head).count == 0)
    return resume_at(state_, base, head);

  save(state_, base, head);
  EntryPoint& entry = profile->loops[profile->index_of(head)];
  entry.tags.resize(register_at(function.frame_size));
  observe_registers(entry, base);
  const bool has_variables_to_close = state_.thread->has_variables_to_close_from(base);
  profile->has_variables_to_close |= has_variables_to_close;
  if (entry.code != nullptr && has_variables_to_close && !entry.code->allows_variables_to_close) {
    registry_.discard(*entry.code, "a variable is to be closed");
  }
  if (entry.code == nullptr) {
    try_to_compile(*profile, base, profile->index_of(head), true);
    // The next call will not have to wait for the loop to come round.
    if (profile->start.code == nullptr && !profile->is_given_up) function.heat = std::min(function.heat, 2);
  }
  if (entry.code == nullptr) return resume_at(state_, base, head);
  pc->more.e = 0;
  enter(base, *entry.code);
}

void Jit::observe(Value* base, Instruction* pc) noexcept {
  try {
    Function* callee = observe_instruction(state_, *Profile::of(function_of(base)), base, pc);
    // What a warm function calls may be inlined into it, and then needs feedback too.
    if (callee != nullptr && Profile::of(*callee) == nullptr && start_observing(*callee) != nullptr) {
      callee->heat = std::max(callee->heat, patience_.observed_calls);
    }
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): feedback may be incomplete
  }
}

void Jit::try_to_compile(Profile& profile, Value* base, int index, bool is_for_loop) noexcept {
  const NoCollection guard(state_);
  try {
    std::list<Code> compiled;
    Code& code = compiled.emplace_back(profile, index);
    code.is_for_loop = is_for_loop;
    code.allows_variables_to_close = profile.has_variables_to_close;
    const std::string_view failure =
        profile.discarded_count > most_discards || !is_usable()
            ? "its code keeps being discarded"
            : compile(state_, code, registry_.memory, {registry_.immutability, closure_of(base), options_.forces_exits},
                      options_, {take_exit, enter_slowly});
    if (failure.empty()) {
      registry_.activate(compiled);
      if (options_.logs) log("compiled", code, std::to_string(code.memory.bytes.size()) + " bytes");
      if (options_.writes_perf_map) add_to_perf_map(code);
      return;
    }
    CodeRegistry::give_up(profile);
    if (registry_.memory.is_refused()) registry_.discard_all("executable memory is refused");
    if (options_.logs) log("gave up on", code, failure);
  } catch (const std::bad_alloc&) {
    CodeRegistry::give_up(profile);
  }
}

// Serves the collector at an instruction that has not begun. Returns the frame's base.
Value* Jit::collect_at(Value* base, Instruction* pc) {
  Thread& thread = save(state_, base, pc);
  if (!state_.attention.has(Attention::Reason::collection)) return base;
  Profile& profile = *Profile::of(function_of(base));
  const RegisterSet& live = profile.flow().live_at(profile.index_of(pc));
  for (Value* slot = base; slot < thread.top; ++slot) {
    if (!live[slot - base]) slot->tag = Tag::nil;
  }
  collect_at_safe_point(thread);
  return thread.base;
}

// The way into code for a loop, and into any code if the stack is short or the state needs attention.
void Jit::enter(Value* base, Code& code) {
  Profile& profile = *code.profile;
  Function& function = profile.function;
  const int index = code.entry_index;
  const bool is_for_loop = code.is_for_loop;
  if (!is_for_loop && !function.proto->is_vararg) {
    if (!has_room_for(state_, base, function)) return run_next(state_, enter_interpreted, base);
    add_missing_arguments(base, state_.open_end, function);
  }

  // The collection may discard the code, and even free it.
  base = collect_at(base, profile.instruction(index));
  const Code* current = (is_for_loop ? profile.loops[index] : profile.start).code;
  Thread& thread = *state_.thread;
  const bool is_traced =
      state_.attention.has(Attention::Reason::hooks) || state_.attention.has(Attention::Reason::interrupt);
  const auto missing = current == nullptr ? 0 : std::max<std::ptrdiff_t>(base + current->slot_count - thread.top, 0);
  if (current == nullptr || is_traced || !try_reserve(thread, missing))
    return resume_at(state_, base, profile.instruction(index));
  current = (is_for_loop ? profile.loops[index] : profile.start).code;  // growing may have collected
  current != nullptr ? run_next(state_, current->body, thread.base)
                     : resume_at(state_, thread.base, profile.instruction(index));
}

void Jit::leave(Value* base, Exit& exit) {
  base = restore_stack(state_, base, exit);
  Instruction* pc = exit.pc;
  switch (exit.reason) {
    case ExitReason::wrong_guess:
    case ExitReason::new_path: note_failure(exit); break;
    case ExitReason::time_to_collect:
      state_.scratch[scratch::turns_until_collection] = turns_between_collections;
      if (state_.collector.is_running()) state_.collect_after(0);
      [[fallthrough]];
    case ExitReason::attention: base = collect_at(base, pc); break;
    case ExitReason::rare_case:
      if (options_.forces_exits)
        state_.scratch[scratch::turns_until_forced_exit] = random_() % most_turns_between_forced_exits;
      break;
  }
  resume_at(state_, base, pc);
}

// The interpreter, which is observing, runs the instruction next, so by the last failure the feedback has the cause.
void Jit::note_failure(Exit& exit) {
  Code& code = *exit.code;
  if (code.profile == nullptr) return;
  if (++exit.count <= patience_.failures << std::min(code.profile->discarded_count / 2, 10)) return;
  Feedback& feedback = Profile::of(*exit.function)->at(exit.pc);
  if (exit.reason == ExitReason::wrong_guess && feedback.version == exit.feedback_version)
    feedback.add(Feedback::is_unpredictable);
  const std::string_view what =
      exit.reason == ExitReason::new_path ? "a new path is taken at " : "a guess keeps failing at ";
  registry_.discard(code, options_.logs ? std::string(what) + place_of(*exit.function, exit.pc) + " (" +
                                              std::string(info_of(exit.pc->plain).name) + ")"
                                        : "");
}

}  // namespace

std::optional<Options> parse_options(const char* setting) {
  const auto has = [list = std::string_view(setting != nullptr ? setting : "")](std::string_view word) {
    for (std::string_view rest = list; !rest.empty();
         rest.remove_prefix(std::min(rest.find(','), rest.size() - 1) + 1)) {
      if (rest.substr(0, rest.find(',')) == word) return true;
    }
    return false;
  };
  if (has("off")) return std::nullopt;
  return Options{has("eager"), has("deopt"), has("log"), has("verify") || has("dump"), has("dump"), has("perf")};
}

void install(State& state, const Options& options) {
  Interpreter::of(state).set_optimizer(std::make_unique<Jit>(state, options));
}

}  // namespace perigee::jit
