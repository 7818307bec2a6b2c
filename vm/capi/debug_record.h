// lua_Debug, which has a different layout in each dialect.
#pragma once

#include <cstdint>

#include "vm/capi/abi.h"
#include "vm/runtime/frames.h"

namespace perigee::capi {

// Calls `use` with the record as the type that the state's callers have.
template <typename Use>
auto with_layout(const State& state, const lua_Debug* record, Use use) {
  auto* writable = const_cast<lua_Debug*>(record);
  switch (state.dialect.id) {
    case DialectId::lua51:
    case DialectId::lua52:
    case DialectId::lua53: return use(*reinterpret_cast<ShortDebugRecord*>(writable));
    case DialectId::lua55: return use(*reinterpret_cast<WideDebugRecord*>(writable));
    case DialectId::lua54: break;
  }
  return use(*writable);
}

// A record's private word names a call by its thread, whose address is aligned and has 48 bits, and by its base.
class FrameName {
 public:
  static CallInfo* of(const Thread& thread, std::uint32_t base_index) {
    return reinterpret_cast<CallInfo*>(reinterpret_cast<std::uintptr_t>(&thread) << address_shift | base_index);
  }

  // Nothing if the call has ended.
  static std::optional<Frame> find(const CallInfo* name) {
    const auto word = reinterpret_cast<std::uintptr_t>(name);
    auto* thread = reinterpret_cast<Thread*>((word & ~base_mask) >> address_shift);
    return Frame::at_base(*thread, static_cast<std::uint32_t>(word & base_mask));
  }

 private:
  static constexpr int address_shift = 16;
  static constexpr std::uintptr_t base_mask = (granule_size << address_shift) - 1;
  static_assert(Thread::largest_stack_size + 10'000 < base_mask);
};

}  // namespace perigee::capi
