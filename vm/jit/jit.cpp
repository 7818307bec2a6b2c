// When to observe, when to compile, and what follows an exit.
#include "vm/jit/jit.h"

#include <random>

#include "vm/interpreter/calls.h"
#include "vm/interpreter/interpreter.h"
#include "vm/jit/budget.h"
#include "vm/jit/code_registry.h"
#include "vm/jit/compiler.h"
#include "vm/jit/exits.h"
#include "vm/jit/log.h"
#include "vm/jit/observation.h"
#include "vm/jit/scratch.h"
#include "vm/loader/data_runs.h"
#include "vm/runtime/collection.h"
#include "vm/runtime/stack.h"

namespace perigee::jit {
namespace {

constexpr Patience usual_patience{.cold_calls = 8000,
                                  .cold_turns = 12000,
                                  .observed_calls = 200,
                                  .observed_turns = 400,
                                  .calls_after_discard = 1500,
                                  .turns_after_discard = 2000,
                                  .failures = 50};
constexpr Patience eager_patience{.cold_calls = 0,
                                  .cold_turns = 0,
                                  .observed_calls = 0,
                                  .observed_turns = 1,
                                  .calls_after_discard = 0,
                                  .turns_after_discard = 1,
                                  .failures = 1};

// For start_observing: before compiling, for a function that a warm one calls, and after a surprise.
constexpr std::size_t long_look = 100;
constexpr std::size_t short_look = 20;
constexpr std::size_t glance = 4;

constexpr std::int32_t calls_for_a_loop_entry = 8;
constexpr int most_discards = 24;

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
    state.scratch[scratch::turns_until_collection] = scratch::unmade_objects_for_an_exit;
  }

  static Jit& of(const State& state) { return static_cast<Jit&>(*Interpreter::of(state).optimizer()); }

  void on_hot_function(Value* base) override;
  void on_hot_loop(Value* base, Instruction* pc) override;
  void observe(Value* base, Instruction* pc) noexcept override;
  [[nodiscard]] std::uintptr_t interrupted_address(const void* signal_context) const noexcept override {
    return address_in(signal_context);
  }
  [[nodiscard]] std::uint32_t place_at(std::uintptr_t address) const override { return registry_.place_at(address); }

 private:
  static void take_exit(State& state, Value* base, Instruction* exit) {
    of(state).leave(base, *reinterpret_cast<Exit*>(exit));
  }
  static void enter_slowly(State& state, Value* base, Instruction* code) {
    of(state).enter(base, *reinterpret_cast<Code*>(code));
  }

  bool is_usable();
  Profile* profile_of(Function& function) noexcept;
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

// Null for a function that is left to the interpreter.
Profile* Jit::profile_of(Function& function) noexcept {
  if (Profile* known = Profile::of(function)) return known->is_given_up ? nullptr : known;
  const std::size_t size = function.code.instructions.size();
  try {
    return size != 0 && size <= longest_compiled_function && !function.builds_data && is_usable() &&
                   registry_.may_grow()
               ? &registry_.add_profile(function)
               : nullptr;
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

void Jit::on_hot_function(Value* base) {
  Function& function = function_of(base);
  Interpreter::of(state_).ensure_lowered(base);
  Profile* profile = profile_of(function);
  if (profile == nullptr || profile->start.code != nullptr) return;
  if (std::exchange(profile->start.is_warm, true) && profile->feedback[profile->first_index()].count != 0) {
    return try_to_compile(*profile, base, profile->first_index(), false);
  }
  start_observing(*profile, long_look);
  function.heat = patience_.observed_calls;
}

void Jit::on_hot_loop(Value* base, Instruction* pc) {
  Function& function = function_of(base);
  Instruction* head = pc->target();
  Profile* profile = function.owns(pc) ? profile_of(function) : nullptr;  // a detour's count runs out too, in the end
  pc->more.e = profile != nullptr ? patience_.observed_turns : Interpreter::never_hot;
  if (profile == nullptr || state_.attention.has(Attention::Reason::hooks)) return resume_at(state_, base, head);

  save(state_, base, head);
  EntryPoint& entry = profile->loops[profile->index_of(head)];
  if (!std::exchange(entry.is_warm, true) || profile->at(head).count == 0) {
    start_observing(*profile, long_look);
    return resume_at(state_, base, head);
  }
  entry.tags.resize(register_at(function.frame_size));
  observe_registers(entry, base);
  const bool has_variables_to_close = state_.thread->has_variables_to_close_from(base);
  profile->has_variables_to_close |= has_variables_to_close;
  if (entry.code != nullptr && has_variables_to_close && !entry.code->allows_variables_to_close) {
    registry_.discard(*entry.code, "a variable is to be closed");
  }
  if (entry.code == nullptr) try_to_compile(*profile, base, profile->index_of(head), true);
  if (entry.code == nullptr) return resume_at(state_, base, head);
  pc->more.e = 0;
  // Coming in this way costs as much as several calls would.
  if (profile->start.code == nullptr) function.heat -= std::min(function.heat, calls_for_a_loop_entry);
  enter(base, *entry.code);
}

void Jit::observe(Value* base, Instruction* pc) noexcept {
  Profile& profile = *Profile::of(function_of(base));
  if (profile.observations_left == 0) start_observing(profile, glance);
  try {
    // What a warm function calls may be inlined into it, and then needs feedback too.
    Function* callee = observe_instruction(state_, profile, base, pc);
    if (callee != nullptr && Profile::of(*callee) == nullptr && profile_of(*callee) != nullptr) {
      start_observing(*Profile::of(*callee), short_look);
    }
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): feedback may be incomplete
  }
  if (--profile.observations_left == 0) pause_observing(profile);
}

void Jit::try_to_compile(Profile& profile, Value* base, int index, bool is_for_loop) noexcept {
  const NoCollection guard(state_);
  std::string_view failure = "there is no memory for it";
  try {
    std::list<Code> compiled;
    Code& code = compiled.emplace_back(profile, index);
    code.is_for_loop = is_for_loop;
    code.allows_variables_to_close = profile.has_variables_to_close;
    if (profile.discarded_count > most_discards || !is_usable()) throw GiveUp{"its code keeps being discarded"};
    if (!registry_.may_grow()) throw std::bad_alloc();
    compile(state_, code, registry_.memory, {registry_.immutability, closure_of(base), options_.forces_exits}, options_,
            {take_exit, enter_slowly});
    registry_.activate(compiled);
    if (options_.logs) log("compiled", code, std::to_string(code.memory.bytes.size()) + " bytes");
    if (options_.writes_perf_map) add_to_perf_map(code);
    return;
  } catch (const GiveUp& cause) {
    failure = cause.reason;
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): `failure` says so
  } catch (const std::exception&) {
    if (options_.verifies) std::terminate();  // a test wants to know
    failure = "the compiler failed";
  }
  give_up(profile);
  if (registry_.memory.is_refused()) registry_.discard_all("executable memory is refused");
  if (options_.logs) log("gave up on", profile, is_for_loop ? index : no_loop, failure);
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
    case ExitReason::past_array:
    case ExitReason::new_path: note_failure(exit); break;
    case ExitReason::time_to_collect: state_.collector.count_unmade_garbage(); [[fallthrough]];
    case ExitReason::attention: base = collect_at(base, pc); break;
    case ExitReason::rare_case:
      if (options_.forces_exits)
        state_.scratch[scratch::turns_until_forced_exit] = random_() % most_turns_between_forced_exits;
      // The objects may have been made in spite of the memory limit, which a loop must not get around in that way.
      if (!exit.objects.empty()) {
        save(state_, base, pc, uses_open_list(*pc) ? state_.open_end : base);
        state_.require_room(page_size);
      }
      break;
  }
  resume_at(state_, base, pc);
}

// The interpreter observes as it runs the instruction next, so by the last failure the feedback has the cause.
void Jit::note_failure(Exit& exit) {
  Code& code = *exit.code;
  start_observing(*Profile::of(*exit.function), glance);
  if (code.profile == nullptr) return;
  // The larger the code, the more exits it takes to cost as much as compiling it again.
  const std::size_t allowed = patience_.failures * (1 + code.memory.bytes.size() / 2048)
                              << std::min(code.profile->discarded_count / 2, 10);
  if (++exit.count <= allowed) return;
  Feedback& feedback = Profile::of(*exit.function)->at(exit.pc);
  if (exit.reason == ExitReason::wrong_guess && feedback.version == exit.feedback_version)
    feedback.add(Feedback::is_unpredictable);
  if (exit.reason == ExitReason::past_array) feedback.add(Feedback::outran_array);
  const std::string_view what =
      exit.reason == ExitReason::new_path ? "a new path is taken at " : "a guess keeps failing at ";
  registry_.discard(code, options_.logs ? std::string(what) + place_of(*exit.function, exit.pc) + " (" +
                                              std::string(info_of(exit.pc->plain).name) + ")"
                                        : "");
}

}  // namespace

void install(State& state, const Options& options) {
  Interpreter::of(state).set_optimizer(std::make_unique<Jit>(state, options));
}

}  // namespace perigee::jit
