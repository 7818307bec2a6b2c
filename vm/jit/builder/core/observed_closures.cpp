#include "vm/jit/builder/core/observed_closures.h"

#include <algorithm>
#include <ranges>

namespace perigee::jit {
namespace {

// Only a loop calls one composition again and again. A function without one is mostly a part of many.
bool has_loop(Profile& profile) {
  const auto indexes = std::views::iota(0, static_cast<int>(profile.feedback.size()));
  return std::ranges::any_of(indexes, [&](int index) { return profile.flow().loop_end(index) != 0; });
}

}  // namespace

ObservedClosures::ObservedClosures(const Code& code, const Value* base, Pool& pool)
    : code_(code),
      base_(base),
      is_in_use_(code.uses(Optimization::observed_closures) && has_loop(*code.profile)),
      closures_(pool),
      in_saved_slots_(pool) {}

Closure* ObservedClosures::of(const Node* payload) const {
  if (!is_in_use_ || payload == nullptr) return nullptr;
  if (payload->is_constant()) {
    const bool is_closure = payload->meaning == Meaning::object && payload->as<Object>()->kind == ObjectKind::closure;
    return is_closure ? payload->as<Closure>() : nullptr;
  }
  if (const auto found = closures_.find(payload); found != closures_.end()) return found->second;
  // The variable of an open upvalue is loaded through its address.
  if (payload->op == Op::load && payload->inputs[0]->op == Op::base)
    return in_slot(static_cast<int>(payload->offset() / std::int64_t{sizeof(Value)}));
  if (payload->op != Op::load_slot_payload) return nullptr;
  const auto saved = in_saved_slots_.find(payload->slot());
  return saved != in_saved_slots_.end() ? saved->second : in_slot(payload->slot() - root_base);
}

void ObservedClosures::add(const Node* payload, Closure* closure) {
  if (is_in_use_ && payload != nullptr && closure != nullptr) closures_[payload] = closure;
}

void ObservedClosures::note_saved(int slot, const Node* payload) {
  if (is_in_use_ && payload != nullptr) in_saved_slots_[slot] = of(payload);
}

// Counted from the base. A register that is dead at the entry has only what an earlier call has left there.
Closure* ObservedClosures::in_slot(int index) const {
  if (index == -1) return base_[-1].as_closure();
  const RegisterSet& live = code_.profile->flow().live_at(code_.entry_index);
  const bool is_live = index >= 0 && index < std::ssize(code_.entry_point().tags) && live[index];
  return is_live && base_[index].is_closure() ? base_[index].as_closure() : nullptr;
}

}  // namespace perigee::jit
