#include "vm/runtime/frames.h"

#include "compiler/bytecode/step.h"
#include "compiler/dialect/luajit.h"

namespace perigee {

std::optional<Frame> Frame::newest(Thread& thread) {
  if (!thread.has_frames()) return std::nullopt;
  return Frame(thread, thread.index_of(thread.base), thread.index_of(thread.top), thread.records.size, thread.pc);
}

std::optional<Frame> Frame::at_level(Thread& thread, std::int64_t level) {
  if (level < 0) return std::nullopt;
  std::optional<Frame> frame = newest(thread);
  for (; frame && level > 0; frame = frame->visible_caller()) {
    level -= 1 + frame->lost_count();
    if (level >= 0) continue;
    frame->is_lost_ = true;
    frame->end_ = frame->base_;
    break;
  }
  return frame;
}

std::int64_t Frame::lost_count() const {
  return thread_->counts_tail_calls && is_tail_call() ? thread_->tail_call_count(result_slot(base())) : 0;
}

std::optional<Frame> Frame::at_base(Thread& thread, std::uint32_t base_index) {
  std::optional<Frame> frame = newest(thread);
  while (frame && frame->base_ != base_index) frame = frame->caller();
  return frame;
}

// Records above it are for calls that have not started, or that an error has ended.
std::uint32_t Frame::record_index() const {
  const std::uint32_t slot = thread_->index_of(result_slot(base()));
  std::uint32_t index = record_count_ - 1;
  while (thread_->records.items[index].callee != slot) --index;
  return index;
}

std::optional<Frame> Frame::caller() const {
  const Value* slot = result_slot(base());
  const std::uint32_t end = thread_->index_of(slot);
  const Link to_caller = Link::in(*slot);
  switch (to_caller.kind()) {
    case Link::Kind::one_result:
    case Link::Kind::compiled:
    case Link::Kind::results:
      return Frame(*thread_, end - to_caller.pc()->a / Instruction::register_scale, end, record_count_, to_caller.pc());
    case Link::Kind::metamethod:
      return Frame(*thread_, end - MetamethodNote::in(slot[-1]).distance, end - 1, record_count_, to_caller.pc());
    case Link::Kind::recorded: {
      const std::uint32_t index = record_index();
      const CallRecord& record = thread_->records.items[index];
      if (record.caller_base == 1) return std::nullopt;
      return Frame(*thread_, record.caller_base, end, index, record.caller_pc);
    }
    default: return std::nullopt;
  }
}

// A native function gets a frame of its own even from a tail call.
std::optional<Frame> Frame::visible_caller() const {
  std::optional<Frame> frame = caller();
  if (!rule::hides_tail_calls(thread_->state.dialect) || !frame || proto() != nullptr || frame->proto() == nullptr)
    return frame;
  const bool is_called_by_instruction =
      link().kind() != Link::Kind::recorded && link().kind() != Link::Kind::metamethod;
  const bool is_replaced =
      is_called_by_instruction && decode(*frame->proto(), frame->proto_pc()).operation == Operation::tail_call;
  return is_replaced ? frame->caller() : frame;
}

const Proto* Frame::proto() const {
  return function().is_closure() ? function().as_closure()->function->proto : nullptr;
}

int Frame::proto_pc() const { return function().as_closure()->function->proto_pc(pc_); }

int Frame::line() const {
  const Proto* code = proto();
  return code == nullptr || code->lines.empty() ? -1 : code->lines[proto_pc()];
}

CallPurpose Frame::purpose() const {
  if (link().kind() != Link::Kind::recorded) return CallPurpose::ordinary;
  return thread_->records.items[record_index()].purpose;
}

bool Frame::is_calling_finalizer() const {
  if (record_count_ == thread_->records.size) return false;
  const CallRecord& record = thread_->records.items[record_count_];
  return record.caller_base == base_ && record.purpose == CallPurpose::finalizer;
}

void discard_frames(Thread& thread, Value* level) {
  for (Value* slot = level; slot < thread.top; ++slot) {
    if (Link::is_in(*slot)) *slot = {};
  }
}

void leave_compiled_code(Thread& thread) {
  if (thread.state.observer == nullptr) return;
  for (std::optional<Frame> frame = Frame::newest(thread); frame; frame = frame->caller()) {
    const Value function = frame->function();
    if (function.is_closure() && frame->pc() != nullptr && !function.as_closure()->function->owns(frame->pc())) {
      thread.state.observer->frame_changed(frame->pc());
    }
  }
}

}  // namespace perigee
