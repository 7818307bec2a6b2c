#include "vm/jit/tiering/code_registry.h"

#include <algorithm>

#include "vm/interpreter/calls.h"
#include "vm/interpreter/interpreter.h"
#include "vm/interpreter/varargs.h"
#include "vm/jit/feedback/observation.h"
#include "vm/jit/tiering/log.h"

namespace perigee::jit {
namespace {

// A vararg function with optimized code starts here. The code takes over once the frame has been moved.
void enter_vararg_code(State& state, Value* base, Instruction* /*pc*/) {
  Function& function = function_of(base);
  Value* moved = move_above_arguments(state, base);
  if (moved == nullptr) return resume_at(state, base, function.code.instructions.data());
  PERIGEE_JUMP(Profile::of(function)->start.code->entry, state, moved, nullptr);
}

// A fallback's inline cache is not traced.
void clear_caches(Code& code) {
  for (Fallback& fallback : code.fallbacks) {
    if (is_cached(fallback.copy()->plain)) fallback.copy()->shape = fallback.copy()->cache().other_shape = nullptr;
  }
}

// Roughly, in bytes.
std::size_t footprint_of(const Profile& profile) {
  constexpr std::size_t for_each_word = sizeof(Feedback) + sizeof(ObjectFeedback) / 4 + 2 * sizeof(RegisterSet);
  return sizeof(Profile) + profile.feedback.size() * for_each_word;
}

std::size_t footprint_of(const Code& code) {
  return 2 * sizeof(Code) + code.memory.bytes.size() + code.fallbacks.size() * sizeof(Fallback) +
         code.exits.size() * sizeof(SideExit) + code.exit_lists.reserved_bytes();
}

std::size_t footprint_of(const BaselineCode& code) {
  return sizeof(BaselineCode) + code.memory.bytes.size() + code.calls.size() * sizeof(CallSite);
}

// Null for a call in baseline code.
Code* owner_of(const Instruction* pc) { return static_cast<Code*>(Fallback::of(pc).header.owner); }

}  // namespace

bool CodeRegistry::is_memory_limited() const {
  return !state_.allocator.is_system() || state_.byte_limit != Heap::unlimited;
}

// What the JIT keeps is not taken from the program's share, as that could make the program fail. Instead the JIT stops
// growing when the allocator or the limit would not give the program twice as much.
bool CodeRegistry::may_grow() {
  if (!is_memory_limited() || footprint_ <= allowed_footprint_) return true;
  void* probe = state_.engine_memory.try_resize(nullptr, 0, 2 * footprint_);
  if (probe == nullptr) return false;
  state_.engine_memory.release(probe, 2 * footprint_);
  allowed_footprint_ = footprint_ + footprint_ / 8;
  return true;
}

Profile& CodeRegistry::add_profile(Function& function) {
  Profile& profile = profiles_.emplace_back(function);
  footprint_ += footprint_of(profile);
  function.jit_data.profile = &profile;
  profile.baseline = baseline_of(function);
  state_.retain(&function);
  return profile;
}

BaselineCode* CodeRegistry::baseline_of(const Function& function) {
  const auto found = baselines_.find(&function);
  return found != baselines_.end() ? &found->second : nullptr;
}

BaselineCode& CodeRegistry::add_baseline(Closure& closure) {
  Function& function = *closure.function;
  BaselineCode& code = baselines_.try_emplace(&function, function).first->second;
  state_.retain(&function);
  if (Profile* profile = Profile::of(function)) profile->baseline = &code;
  try {
    code.is_retired =
        !TierUpPolicy::gains_from_baseline(function) || !compile_baseline(state_, code, closure, memory, lookups);
  } catch (const std::bad_alloc&) {
    code.is_retired = true;
  }
  footprint_ += footprint_of(code);
  return code;
}

void CodeRegistry::activate(std::list<Code>& compiled) {
  Code& code = compiled.front();
  Profile& profile = *code.profile;
  Function& function = profile.function;
  code.entry_point().code = &code;
  footprint_ += footprint_of(code);
  codes_.splice(codes_.end(), compiled);
  if (code.is_osr) return;

  code.start.prepare(function.code.instructions.data(), &code, true);  // the entry checks for itself
  function.start = &code.start.instruction;
  function.calls_until_hot = Interpreter::never_hot;
  if (function.proto->is_vararg) {
    code.start.instruction.handler = enter_vararg_code;
  } else {
    function.entry = code.entry;
  }
}

// Gives its function or loop back to the interpreter, until that many calls or iterations have passed.
void CodeRegistry::deactivate(Code& code, std::int32_t calls, std::int32_t iterations) noexcept {
  pending.withdraw(code);
  code.entry_point().code = nullptr;
  Profile& profile = *std::exchange(code.profile, nullptr);
  code.redirect_fallbacks();
  if (code.is_osr) return set_loop_counter(profile, code.entry_index, iterations);
  Function& function = profile.function;
  function.start = function.code.instructions.data();
  function.entry = enter_interpreted;
  function.calls_until_hot = calls;
  profile.postponed_calls = 0;
  policy_.return_to_baseline_soon(profile);
}

void CodeRegistry::invalidate(Code& code, std::string_view reason) noexcept {
  if (code.profile == nullptr) return;
  if (logs_) log("discarded", code, reason);
  Profile& profile = *code.profile;
  ++profile.invalidation_count;
  code.entry_point().is_warm = false;
  deactivate(code, policy_.calls_after_invalidation(profile.invalidation_count),
             policy_.iterations_after_invalidation(profile.invalidation_count));
}

void CodeRegistry::invalidate_all(std::string_view reason) noexcept {
  invalidate_if(reason, [](const Code&) { return true; });
  for (auto& [function, code] : baselines_) code.retire();
}

void CodeRegistry::promote(Code& code) noexcept {
  if (code.profile != nullptr) code.entry_point().tier = code.tier->next;
  replace(code, "it is hot enough to be optimized");
}

// It is observed afresh, which also gives feedback on the callees that optimized code will inline.
void CodeRegistry::replace(Code& code, std::string_view reason) noexcept {
  if (code.profile == nullptr) return;
  if (logs_) log("discarded", code, reason);
  code.entry_point().is_warm = false;
  deactivate(code, 0, 0);
}

std::uint32_t CodeRegistry::place_at(std::uintptr_t address) const {
  for (const Code& code : codes_) {
    const std::uintptr_t offset = address - reinterpret_cast<std::uintptr_t>(code.memory.bytes.data());
    if (offset >= code.memory.bytes.size()) continue;
    // The next instruction's address mostly follows the one that took the time.
    const auto after = std::ranges::lower_bound(code.places, offset, {}, &PlaceMark::offset);
    return after == code.places.begin() ? 0 : after[-1].place;
  }
  return 0;
}

void CodeRegistry::invalidate_code_with(const Function& function, std::string_view reason) noexcept {
  invalidate_if(reason, [&](const Code& code) { return code.assumptions.refer_to(&function); });
}

void CodeRegistry::watched_table_changed(Watch& watch) noexcept {
  invalidate_if("a table that it took for constant has changed", [&](const Code& code) {
    return code.assumptions.refer_to(&watch) && !code.assumptions.hold_for_tables();
  });
}

void CodeRegistry::metamethod_appeared() noexcept {
  invalidate_if("a new kind of metamethod is in use",
                [&](const Code& code) { return !code.assumptions.hold_for_metamethods(state_.shapes); });
}

void CodeRegistry::slots_separated() noexcept {
  invalidate_if("a table has outgrown its cell", [&](const Code& code) {
    if (code.assumptions.hold_for_shapes(state_.shapes)) return false;
    ++code.profile->failures.outgrown_cells;
    return true;
  });
}

void CodeRegistry::type_metatable_changed() noexcept {
  invalidate_if("the metatable of a type has changed",
                [](const Code& code) { return code.assumptions.is_on_type_metatables; });
}

void CodeRegistry::upvalue_changed(Upvalue& upvalue) noexcept {
  invalidate_if("the debug library changed an upvalue",
                [&](const Code& code) { return code.assumptions.refer_to(&upvalue); });
}

void CodeRegistry::environment_changed(Closure& closure) noexcept {
  invalidate_if("a function got another environment",
                [&](const Code& code) { return code.assumptions.refer_to(&closure); });
}

void CodeRegistry::upvalue_joined(LoadedChunk& chunk) noexcept {
  invalidate_if("the debug library joined two upvalues",
                [&](const Code& code) { return code.assumptions.refer_to(&chunk); });
}

void CodeRegistry::frame_changed(const Instruction* pc) noexcept {
  if (Code* code = owner_of(pc)) invalidate(*code, "the debug library changed a local variable");
}

void CodeRegistry::keep_code_of(const Instruction* pc) noexcept {
  if (Code* code = owner_of(pc)) code->has_waiting_frames = true;
}

std::size_t CodeRegistry::take_unmade_count() noexcept {
  // Every collection comes here before it frees anything. So does `setmetatable`, whose table may still be empty.
  if (!unmade_garbage_.has_new_finalizer()) table_samples.measure_all(state_);
  return unmade_garbage_.take_count(!codes_.empty());
}

void CodeRegistry::drop_unmarked() noexcept {
  table_samples.measure_all(state_);  // their code may be about to go
  const auto is_dead = [this](const Object* object) { return !state_.is_marked(object); };
  invalidate_if("an object that it refers to has died",
                [&](const Code& code) { return std::ranges::any_of(code.assumptions.objects, is_dead); });
  pending.for_each_code(clear_caches);
  codes_.remove_if([this](Code& code) {
    clear_caches(code);
    if (std::exchange(code.has_waiting_frames, false) || code.profile != nullptr) return false;
    footprint_ -= footprint_of(code);
    memory.release(code.memory);
    return true;
  });
  const std::size_t dead_baseline_count = std::erase_if(baselines_, [&](const auto& each) {
    if (!is_dead(each.first)) return false;
    footprint_ -= footprint_of(each.second);
    memory.release(each.second.memory);
    return true;
  });
  policy_.count_dead_baseline_code(dead_baseline_count);
  lookups.clear();
  const std::size_t removed_count = profiles_.remove_if([&](const Profile& profile) {
    if (is_dead(&profile.function)) footprint_ -= footprint_of(profile);
    return is_dead(&profile.function);
  });
  if (removed_count != 0) immutability.forget();
  for (Profile& profile : profiles_) drop_unmarked_objects(state_, profile);
}

}  // namespace perigee::jit
