// Walking a thread's calls, from the newest down. vm/object/link.h describes how frames are laid out.
#pragma once

#include <cstdint>
#include <optional>

#include "vm/runtime/state.h"

namespace perigee {

// One active call. It holds indexes, so it stays good when the stack moves, for as long as the call lasts.
class Frame {
 public:
  static std::optional<Frame> newest(Thread& thread);
  // Level 0 is the newest. Where tail calls are counted, the frame may be a lost one.
  static std::optional<Frame> at_level(Thread& thread, std::int64_t level);
  // The frame with that base_index.
  static std::optional<Frame> at_base(Thread& thread, std::uint32_t base_index);

  // It passes over lost frames.
  [[nodiscard]] std::optional<Frame> caller() const;
  // The next level that a program sees. In some dialects, that passes over a function that has tail-called this one.
  [[nodiscard]] std::optional<Frame> visible_caller() const;

  // A *lost* frame is the level of a function that a tail call has replaced. Its function is nil, and it has no slots.
  [[nodiscard]] bool is_lost() const { return is_lost_; }
  // How many of those lie between a frame and its caller.
  [[nodiscard]] std::int64_t lost_count() const;

  [[nodiscard]] Thread& thread() const { return *thread_; }
  [[nodiscard]] std::uint32_t base_index() const { return base_; }
  [[nodiscard]] Value* base() const { return thread_->stack + base_; }
  // Where its slots end: at the function that it is calling, or at the top of the stack.
  [[nodiscard]] Value* end() const { return thread_->stack + end_; }

  [[nodiscard]] Value function() const { return is_lost_ ? Value() : Value::of_object(base()[-1].as_object()); }
  // Null for a native function.
  [[nodiscard]] const Proto* proto() const;
  [[nodiscard]] Instruction* pc() const { return pc_; }
  // For a Lua function, the pc in its Proto of the instruction that it is at.
  [[nodiscard]] int proto_pc() const;
  // -1 for a native function, or without debug information.
  [[nodiscard]] int line() const;

  [[nodiscard]] Link link() const { return Link::in(*result_slot(base())); }
  [[nodiscard]] bool is_tail_call() const { return link().is_tail_call(); }
  [[nodiscard]] CallPurpose purpose() const;
  [[nodiscard]] bool is_calling_finalizer() const;

 private:
  Frame(Thread& thread, std::uint32_t base, std::uint32_t end, std::uint32_t record_count, Instruction* pc)
      : thread_(&thread), base_(base), end_(end), record_count_(record_count), pc_(pc) {}

  [[nodiscard]] std::uint32_t record_index() const;

  Thread* thread_;
  std::uint32_t base_;
  std::uint32_t end_;
  std::uint32_t record_count_;  // how many of the thread's records belong to this frame and those below it
  bool is_lost_ = false;
  Instruction* pc_;
};

// The extra arguments of the vararg function whose frame is at `base`.
inline std::span<Value> varargs_of(Value* base) {
  const Link link = Link::in(base[-1]);
  if (link.kind() != Link::Kind::varargs) return {};
  return {base - link.distance() + base[-1].as_closure()->function->parameter_count, base - 1};
}

// Ends every frame whose function is at `level` or above, without closing anything. The slots keep valid values.
void discard_frames(Thread& thread, Value* level);

// Makes the thread's frames go on in the interpreter, which reads their registers afresh.
void leave_compiled_code(Thread& thread);

}  // namespace perigee
