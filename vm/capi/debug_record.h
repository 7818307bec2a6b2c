// lua_Debug, which has a different layout in each dialect.
#pragma once

#include <cstdint>

#include "vm/capi/abi.h"
#include "vm/runtime/frames.h"

namespace perigee::capi {

// The lua_Debug of Lua 5.1.
struct Lua51DebugRecord {
  int event;
  const char* name;
  const char* namewhat;
  const char* what;
  const char* source;
  int currentline;
  int nups;
  int linedefined;
  int lastlinedefined;
  char short_src[LUA_IDSIZE];
  int i_ci;
};

// The lua_Debug of Lua 5.2 and 5.3.
struct ShortDebugRecord {
  int event;
  const char* name;
  const char* namewhat;
  const char* what;
  const char* source;
  int currentline;
  int linedefined;
  int lastlinedefined;
  unsigned char nups;
  unsigned char nparams;
  char isvararg;
  char istailcall;
  char short_src[LUA_IDSIZE];
  CallInfo* i_ci;
};

// The lua_Debug of Lua 5.5.
struct WideDebugRecord {
  int event;
  const char* name;
  const char* namewhat;
  const char* what;
  const char* source;
  std::size_t srclen;
  int currentline;
  int linedefined;
  int lastlinedefined;
  unsigned char nups;
  unsigned char nparams;
  char isvararg;
  unsigned char extraargs;
  char istailcall;
  int ftransfer;
  int ntransfer;
  char short_src[LUA_IDSIZE];
  CallInfo* i_ci;
};

// Calls `use` with the record as the type that the state's callers have.
template <typename Use>
auto with_layout(const State& state, const lua_Debug* record, Use use) {
  auto* writable = const_cast<lua_Debug*>(record);
  switch (state.dialect.id) {
    case DialectId::lua51:
    case DialectId::luajit: return use(*reinterpret_cast<Lua51DebugRecord*>(writable));
    case DialectId::lua52:
    case DialectId::lua53: return use(*reinterpret_cast<ShortDebugRecord*>(writable));
    case DialectId::lua55: return use(*reinterpret_cast<WideDebugRecord*>(writable));
    case DialectId::lua54: break;
  }
  return use(*writable);
}

// A record's private word names a call by its thread, whose address is aligned and has 48 bits, and by its base. The
// word of 5.1 has room for the base alone.
class FrameName {
 public:
  // In the place of a base, for a function that a tail call has replaced.
  static constexpr std::uint32_t lost = 0;

  static void write(CallInfo*& name, const Thread& thread, std::uint32_t base_index) {
    name = reinterpret_cast<CallInfo*>(reinterpret_cast<std::uintptr_t>(&thread) << address_shift | base_index);
  }
  static void write(int& name, const Thread& /*thread*/, std::uint32_t base_index) {
    name = static_cast<int>(base_index);
  }

  // Nothing if the call has ended, or is lost. `asked` is the thread that the record is used with.
  static std::optional<Frame> find(const CallInfo* name, Thread& /*asked*/) {
    const auto word = reinterpret_cast<std::uintptr_t>(name);
    auto* thread = reinterpret_cast<Thread*>((word & ~base_mask) >> address_shift);
    return Frame::at_base(*thread, static_cast<std::uint32_t>(word & base_mask));
  }
  static std::optional<Frame> find(int name, Thread& asked) {
    return is_lost(name) ? std::nullopt : Frame::at_base(asked, name);
  }

  static bool is_lost(const CallInfo* /*name*/) { return false; }
  static bool is_lost(int name) { return name == lost; }

 private:
  static constexpr int address_shift = 16;
  static constexpr std::uintptr_t base_mask = (granule_size << address_shift) - 1;
  static_assert(Thread::largest_stack_size + 10'000 < base_mask);
};

}  // namespace perigee::capi
