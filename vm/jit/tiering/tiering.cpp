// When to observe, when to compile, and what follows an exit.
#include <cstdio>
#include <random>

#include "vm/interpreter/calls.h"
#include "vm/interpreter/interpreter.h"
#include "vm/jit/code/exits.h"
#include "vm/jit/code/scratch.h"
#include "vm/jit/feedback/observation.h"
#include "vm/jit/ir/budget.h"
#include "vm/jit/jit.h"
#include "vm/jit/settings/tuning.h"
#include "vm/jit/tiering/code_registry.h"
#include "vm/jit/tiering/compilation.h"
#include "vm/jit/tiering/log.h"
#include "vm/loader/data_runs.h"
#include "vm/platform/executable_memory.h"
#include "vm/runtime/collection.h"
#include "vm/runtime/stack.h"

namespace perigee::jit {
namespace {

// The function that has made the running closure and passed it on, if it waits a few frames below. Otherwise null.
Function* maker_of_callback(const Thread& thread, Value* base) {
  const Value* lowest = base - std::min(base - thread.stack - 1, tuning::most_slots_to_a_callback_maker);
  bool has_passed_caller = false;
  for (const Value* slot = base - 2; slot >= lowest; --slot) {
    if (!Link::is_in(*slot)) continue;
    if (slot->as_object()->kind != ObjectKind::closure) break;
    Function* waiting = slot->as_closure()->function;
    if (waiting->is_parent_of(function_of(base))) return has_passed_caller ? waiting : nullptr;
    has_passed_caller = true;
  }
  return nullptr;
}

bool calls_composed_closures(const Profile& profile) {
  const auto has_many_closures = [](const Target& target) {
    return target.key->kind == ObjectKind::function && static_cast<const Function*>(target.key)->has_many_closures;
  };
  return std::ranges::any_of(profile.feedback, [&](const Feedback& feedback) {
    const Cases<Target>& targets = feedback.objects().targets;
    return targets.count > 1 && std::ranges::any_of(targets.all(), has_many_closures);
  });
}

// Null if there is no memory for it. That is no error of the program, whose heap may be all garbage.
EntryPoint* entry_of_loop(Profile& profile, const Instruction* head) noexcept {
  try {
    EntryPoint& entry = profile.loops[profile.index_of(head)];
    entry.tags.resize(register_at(profile.function.frame_size));
    return &entry;
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

class Jit final : public Optimizer {
 public:
  Jit(State& state, const Options& options)
      : state_(state), options_(options), policy_(options), registry_(state, options, policy_) {
    function_heat = policy_.interpreted_function();
    loop_heat = policy_.interpreted_loop();
    run_handlers = handler_runner();
    state.observer = &registry_;
  }

  static Jit& of(const State& state) { return static_cast<Jit&>(*Interpreter::of(state).optimizer()); }

  void on_hot_function(Value* base) override;
  void on_hot_loop(Value* base, Instruction* pc) override;
  void observe(Value* base, Instruction* pc) noexcept override;
  void breakpoints_changed(Function& function) noexcept override;
  [[nodiscard]] std::uintptr_t interrupted_address(const void* signal_context) const noexcept override {
    return platform::interrupted_address(signal_context);
  }
  [[nodiscard]] std::uint32_t place_at(std::uintptr_t address) const override { return registry_.place_at(address); }

 private:
  static void take_exit(State& state, Value* base, Instruction* exit) {
    of(state).leave(base, *reinterpret_cast<SideExit*>(exit));
  }
  static void enter_slowly(State& state, Value* base, Instruction* code) {
    of(state).enter(base, *reinterpret_cast<Code*>(code));
  }

  bool is_usable();
  [[nodiscard]] bool wants_counting_code() const;
  bool may_enter(Code& code);
  Profile* profile_of(Function& function) noexcept;
  bool can_compile(const Function& function);
  bool try_to_start_baseline(Value* base) noexcept;
  void look_at(Profile& profile, std::size_t length);
  void urge_maker_of_callback(Value* base);
  void try_to_compile(Profile& profile, Value* base, int index, bool is_osr) noexcept;
  void enter(Value* base, Code& code);
  void leave(Value* base, SideExit& exit);
  void recover_from_refusal(Value* base, Instruction* pc, std::size_t size);
  void note_failure(SideExit& exit);
  Value* collect_at(Value* base, Instruction* pc);

  State& state_;
  Options options_;
  TierUpPolicy policy_;
  CodeRegistry registry_;
  std::optional<bool> is_processor_supported_;
  std::minstd_rand random_;
};

// Asking the processor is slow, so a short script never does.
bool Jit::is_usable() {
  if (!is_processor_supported_) is_processor_supported_ = missing_instructions().empty();
  return *is_processor_supported_ && !registry_.memory.is_refused();
}

bool Jit::wants_counting_code() const {
  const Thread& thread = *state_.thread;
  return state_.attention.has(Attention::Reason::counting) && !thread.is_in_hook &&
         thread.hook.count >= tuning::least_compiled_hook_count;
}

// Whether the hooks and interrupts of this moment let the code run.
bool Jit::may_enter(Code& code) {
  const Attention& attention = state_.attention;
  if (attention.has(Attention::Reason::hooks) || attention.has(Attention::Reason::interrupt)) return false;
  if (!attention.has(Attention::Reason::counting)) return true;
  if (!wants_counting_code()) return false;
  if (code.counts_instructions) return state_.thread->hook_countdown > code.longest_unchecked_run;
  if (++code.refusal_count > policy_.allowed_exits(code)) {
    code.profile->meets_count_hook = true;
    registry_.discard(code, "it is to run under a count hook");
  }
  return false;
}

bool Jit::can_compile(const Function& function) {
  const std::size_t size = function.code.instructions.size();
  return size != 0 && size <= longest_compiled_function && !function.builds_data && !function.has_breakpoints &&
         is_usable() && registry_.may_grow();
}

// For when a function or one of its loops has run out of heat. True if that was the first time: it all has new heat.
bool Jit::try_to_start_baseline(Value* base) noexcept {
  Function& function = function_of(base);
  const bool skips_baseline = options_.is_eager && !options_.takes_every_tier && !options_.stops_at_baseline;
  if (skips_baseline || registry_.baseline_of(function) != nullptr) return false;
  BaselineCode* code = nullptr;
  try {
    if (!can_compile(function)) return false;
    code = &registry_.add_baseline(closure_of(base));
  } catch (const std::bad_alloc&) {
    return false;
  }
  if (registry_.memory.is_refused()) registry_.discard_all("executable memory is refused");
  if (code->is_retired) {
    if (options_.logs) log("gave up on", function, "there is no executable memory for it");
    return false;
  }
  if (options_.logs) log_baseline(function, code->memory.bytes.size());
  if (options_.writes_perf_map) platform::name_for_perf(code->memory.bytes, "baseline " + describe(function));

  function_heat = policy_.interpreted_function();
  const std::span<Instruction> instructions = function.code.instructions;
  policy_.count_baseline_code(function);
  function.heat = policy_.baseline_calls(*function.proto);
  for (std::size_t index = 0; index < instructions.size(); index += size_of(instructions[index].plain)) {
    Instruction& each = instructions[index];
    if (format_of(each.plain) == Format::flow && each.jump() <= 0)
      each.branch.heat = policy_.baseline_iterations(&each - each.target() + 1);
  }
  Profile* profile = Profile::of(function);
  profile != nullptr && profile->observations_left != 0 ? policy_.return_to_baseline_soon(*profile) : code->activate();
  return true;
}

void Jit::look_at(Profile& profile, std::size_t length) {
  if (profile.is_given_up) return;
  if (profile.baseline != nullptr) profile.baseline->deactivate();
  policy_.return_to_baseline_soon(profile);
  start_observing(profile, length / policy_.size_factor());
}

// Null for a function that is not to be optimized.
Profile* Jit::profile_of(Function& function) noexcept {
  if (Profile* known = Profile::of(function)) return known->is_given_up ? nullptr : known;
  try {
    return !options_.stops_at_baseline && can_compile(function) ? &registry_.add_profile(function) : nullptr;
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

void Jit::on_hot_function(Value* base) {
  Function& function = function_of(base);
  Interpreter::of(state_).ensure_lowered(base);
  const bool is_urged = Profile::of(function) != nullptr && Profile::of(function)->start.is_warm;
  if (!is_urged && try_to_start_baseline(base)) return;
  Profile* profile = profile_of(function);
  if (profile == nullptr || profile->start.code != nullptr) return;
  if (profile->postponed_heat != 0) {
    function.heat = std::exchange(profile->postponed_heat, 0);
    return profile->observations_left != 0 ? policy_.return_to_baseline_soon(*profile) : profile->baseline->activate();
  }
  if (std::exchange(profile->start.is_warm, true) && profile->feedback[profile->first_index()].count != 0) {
    try_to_compile(*profile, base, profile->first_index(), false);
    if (profile->start.code != nullptr && profile->start.code->uses(Optimization::callback_makers))
      urge_maker_of_callback(base);
    return;
  }
  look_at(*profile, tuning::observation_before_compiling);
  function.heat = policy_.observed_calls(*profile) / policy_.size_factor();
}

// In `each(list, function() ... end)`, the callback gets hot long before the function that makes it. Only that one can
// inline both, and so have a loop without a call. Composed closures are left to the loop, which has samples of them.
void Jit::urge_maker_of_callback(Value* base) {
  if (calls_composed_closures(*Profile::of(function_of(base)))) return;
  Function* maker = maker_of_callback(*state_.thread, base);
  Profile* profile = maker != nullptr ? profile_of(*maker) : nullptr;
  if (profile == nullptr || profile->start.code != nullptr || profile->invalidation_count != 0) return;
  if (std::exchange(profile->start.is_warm, true)) return;
  profile->postponed_heat = 0;
  look_at(*profile, tuning::observation_before_compiling);
  profile->has_hot_callback = true;
  maker->heat = policy_.observed_calls(*profile);
}

void Jit::on_hot_loop(Value* base, Instruction* pc) {
  Function& function = function_of(base);
  Instruction* head = pc->target();
  if (try_to_start_baseline(base)) return resume_at(state_, base, head);
  Profile* profile = function.owns(pc) ? profile_of(function) : nullptr;  // a fallback's count runs out too, in the end
  pc->branch.heat = profile != nullptr ? policy_.observed_iterations() : Interpreter::never_hot;
  const bool is_hooked = state_.hook_mask != 0 && !wants_counting_code();
  EntryPoint* found = profile != nullptr && !is_hooked ? entry_of_loop(*profile, head) : nullptr;
  if (found == nullptr) return resume_at(state_, base, head);

  save(state_, base, head);
  EntryPoint& entry = *found;
  if (!std::exchange(entry.is_warm, true) || profile->at(head).count == 0) {
    look_at(*profile, tuning::observation_before_compiling);
    return resume_at(state_, base, head);
  }
  observe_registers(entry, base);
  const bool has_variables_to_close = state_.thread->has_variables_to_close_from(base);
  profile->has_variables_to_close |= has_variables_to_close;
  if (entry.code != nullptr && has_variables_to_close && !entry.code->allows_variables_to_close) {
    registry_.discard(*entry.code, "a variable is to be closed");
  }
  if (entry.code == nullptr) try_to_compile(*profile, base, profile->index_of(head), true);
  if (entry.code == nullptr) return resume_at(state_, base, head);
  pc->branch.heat = 0;
  // Coming in this way costs as much as several calls would.
  if (profile->start.code == nullptr) function.heat -= std::min(function.heat, tuning::calls_for_a_loop_entry);
  enter(base, *entry.code);
}

void Jit::observe(Value* base, Instruction* pc) noexcept {
  Profile& profile = *Profile::of(function_of(base));
  if (profile.observations_left == 0) look_at(profile, tuning::observation_after_exit);
  try {
    // What a warm function calls may be inlined into it, and then needs feedback too.
    Function* callee = observe_instruction(state_, options_.optimizations, profile, base, pc);
    if (callee != nullptr && Profile::of(*callee) == nullptr && profile_of(*callee) != nullptr) {
      look_at(*Profile::of(*callee), tuning::observation_of_a_callee);
    }
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): feedback may be incomplete
  }
  if (--profile.observations_left == 0) pause_observing(profile);
}

void Jit::breakpoints_changed(Function& function) noexcept {
  Profile* profile = Profile::of(function);
  if (function.has_breakpoints) {
    if (BaselineCode* baseline = registry_.baseline_of(function)) baseline->retire();
    if (profile == nullptr) return;
    registry_.discard_code_with(function, "it has a breakpoint");
    return give_up(*profile);
  }
  if (profile != nullptr) {
    profile->is_given_up = false;
    profile->invalidation_count = 0;
    profile->failures = {};
    pause_observing(*profile);
  }
  function.heat = function_heat.for_calls_of(*function.proto);
  const std::span<Instruction> code = function.code.instructions;
  for (std::size_t index = 0; index < code.size(); index += size_of(code[index].plain)) {
    if (format_of(code[index].plain) == Format::flow)
      code[index].branch.heat = policy_.iterations_after_invalidation(0);
  }
}

void Jit::try_to_compile(Profile& profile, Value* base, int index, bool is_osr) noexcept {
  const NoCollection guard(state_);
  std::string_view failure = "there is no memory for it";
  try {
    std::list<Code> compiled;
    Code& code = compiled.emplace_back(profile, index);
    code.is_osr = is_osr;
    code.tier = &policy_.tier_for(code.entry_point());
    code.optimizations = code.tier->optimizations & options_.optimizations;
    code.allows_variables_to_close = profile.has_variables_to_close;
    code.counts_instructions = profile.meets_count_hook |= wants_counting_code();
    if (profile.invalidation_count > tuning::most_invalidations || !is_usable())
      throw GiveUp{"its code keeps being discarded"};
    if (!registry_.may_grow()) throw std::bad_alloc();
    Compilation compilation(state_, code, options_);
    compilation.build(registry_.immutability, registry_.lookups, registry_.table_samples, base);
    compilation.generate({take_exit, enter_slowly});
    if (!compilation.install(registry_.memory))
      return registry_.discard(code, "an assumption broke while it was compiled");
    policy_.count_optimized_code(code);
    code.runs_until_optimized = policy_.mid_tier_runs(code);
    registry_.activate(compiled);
    if (options_.logs)
      log("compiled", code, std::to_string(code.memory.bytes.size()) + " bytes" + std::string(code.tier->log_suffix));
    if (options_.writes_perf_map) platform::name_for_perf(code.memory.bytes, describe(code));
    return;
  } catch (const GiveUp& cause) {
    failure = cause.reason;
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): `failure` says so
  } catch (const std::exception&) {
    if (options_.verifies) std::terminate();  // a test wants to know
    failure = "the compiler failed";
  }
  give_up(profile);
  if (profile.baseline != nullptr) profile.baseline->activate();
  if (registry_.memory.is_refused()) registry_.discard_all("executable memory is refused");
  if (options_.logs) log("gave up on", profile, is_osr ? index : no_loop, failure);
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
  const bool is_osr = code.is_osr;
  if (!is_osr && !function.proto->is_vararg) {
    if (!has_room_for(state_, base, function)) return run_next(state_, enter_interpreted, base);
    add_missing_arguments(base, state_.open_end, function);
  }

  // The collection may discard the code, and even free it.
  base = collect_at(base, profile.instruction(index));
  Code* current = profile.entry_point(index, is_osr).code;
  Thread& thread = *state_.thread;
  const auto missing = current == nullptr ? 0 : std::max<std::ptrdiff_t>(base + current->slot_count - thread.top, 0);
  if (current == nullptr || !may_enter(*current) || !try_reserve(thread, missing))
    return resume_at(state_, base, profile.instruction(index));
  current = profile.entry_point(index, is_osr).code;  // growing may have collected
  current != nullptr ? run_next(state_, current->body, thread.base)
                     : resume_at(state_, thread.base, profile.instruction(index));
}

void Jit::leave(Value* base, SideExit& exit) {
  const RestoredFrame restored = restore_stack(state_, base, exit);
  base = restored.base;
  Instruction* pc = exit.pc;
  switch (exit.reason) {
    case ExitReason::wrong_guess:
    case ExitReason::past_array:
    case ExitReason::new_path: note_failure(exit); break;
    case ExitReason::time_to_collect:
      state_.collector.count_unmade_garbage();
      if (uses_open_list(*pc)) break;  // the list would not outlast a collection, which waits for the next poll
      [[fallthrough]];
    case ExitReason::attention: base = collect_at(base, pc); break;
    case ExitReason::time_to_optimize: registry_.promote(*exit.code); break;
    case ExitReason::hook_is_near:
      if (state_.thread->hook.count <= 0) state_.thread->restart_countdown();
      break;
    case ExitReason::rare_case:
      if (std::ranges::any_of(exit.code->table_samplers, &TableSampler::has_shrunk_site))
        registry_.replace(*exit.code, "its tables need less room");
      if (options_.forces_exits)
        state_.scratch[scratch::turns_until_forced_exit] = random_() % tuning::longest_run_between_forced_exits;
      // The objects may have been made in spite of the memory limit, which a loop must not get around in that way.
      if (!exit.objects.empty()) {
        save(state_, base, pc, uses_open_list(*pc) ? state_.open_end : base);
        state_.require_room(page_size);
      }
      break;
  }
  if (restored.refused_size != 0) recover_from_refusal(base, pc, restored.refused_size);
  resume_at(state_, base, pc);
}

// Does what the refused allocation could not: an emergency collection, and the error if that leaves no room. The
// interpreter may have nothing left to allocate, and the next exits would use up the reserve.
void Jit::recover_from_refusal(Value* base, Instruction* pc, std::size_t size) {
  save(state_, base, pc, uses_open_list(*pc) ? state_.open_end : base);
  state_.recover_or_throw();
  state_.allocate_from_next_run(size_class_of(size));
}

// The interpreter observes as it runs the instruction next, so by the last failure the feedback has the cause.
void Jit::note_failure(SideExit& exit) {
  Code& code = *exit.code;
  look_at(*Profile::of(*exit.function), tuning::observation_after_exit);
  if (code.profile == nullptr) return;
  if (++exit.count <= policy_.allowed_exits(code)) return;

  Feedback& feedback = Profile::of(*exit.function)->at(exit.pc);
  std::string_view what = exit.reason == ExitReason::new_path ? "a new path is taken at " : "a guess keeps failing at ";
  if (exit.reason == ExitReason::wrong_guess && feedback.version == exit.feedback_version) {
    feedback.add(Feedback::is_unpredictable);
    what = "a guess keeps failing, and no more are made, at ";
  }
  code.profile->failures.record(exit.pc);
  if (exit.reason == ExitReason::past_array) feedback.add(Feedback::outran_array);
  registry_.discard(code, options_.logs ? std::string(what) + source_line_of(*exit.function, exit.pc) + " (" +
                                              std::string(info_of(exit.pc->plain).name) + ")"
                                        : "");
}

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
