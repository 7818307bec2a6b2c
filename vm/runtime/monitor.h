// What a tool such as a debugger can learn of a running program. Without a monitor, none of this costs anything.
#pragma once

#include <compare>
#include <cstdint>
#include <string_view>

namespace perigee {

struct Function;
struct Proto;
struct Thread;

// A way from one step of a Proto to another, by their pcs.
struct Edge {
  static constexpr int caller = -1;    // as `from`: the function starts
  static constexpr int anywhere = -2;  // as `from`: all ways to that step together

  friend auto operator<=>(const Edge&, const Edge&) = default;

  int from;
  int to;
  bool is_jump = false;  // a jump may lead to the next step too
};

class Monitor {
 public:
  virtual ~Monitor() = default;

  // Before text is compiled. A chunk from source that is loaded next is this text's.
  virtual void source_given(std::string_view /*text*/) {}
  virtual void chunk_loaded(const Proto& /*main*/) {}
  // Before its first instruction runs. It may be patched from here on.
  virtual void function_lowered(Function& /*function*/) {}

  // Whether lowering is to ask for the counters of this function's edges.
  [[nodiscard]] virtual bool counts_edges_of(const Proto& /*proto*/) const { return false; }
  // What to take 1 from whenever the edge is taken, or null. The jumps of `for` loops cannot have one.
  virtual std::uint64_t* counter_of(const Proto& /*proto*/, Edge /*edge*/) { return nullptr; }

  // These two run on top of the thread's newest frame, like a hook, and may call Lua code.
  // The frame is at an instruction with Opcode::breakpoint.
  virtual void breakpoint_reached(Thread& /*thread*/) {}
  // State::error has just been raised, and must be the same afterwards.
  virtual void error_raised(Thread& /*thread*/) {}
};

}  // namespace perigee
