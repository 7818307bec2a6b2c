#include "vm/jit/baseline/writer.h"

#include <algorithm>

#include "vm/interpreter/dispatch.h"
#include "vm/runtime/metatables.h"

namespace perigee::jit::baseline {
namespace {

constexpr std::size_t usual_bytes_for_a_word = 48;

void dispatch_from_code(State& state, Value* base, Instruction* pc) { PERIGEE_TAIL return dispatch(state, base, pc); }

Value field_of(Value object, const String* key) {
  return object.is_table() ? object.as_table()->get_field(key) : Value();
}

}  // namespace

Writer::Writer(State& running, BaselineCode& written, Closure& sample, LookupCache& cache)
    : MacroAssembler(written.function.code.instructions.size() + 1,
                     written.function.code.instructions.size() * usual_bytes_for_a_word),
      state(running),
      code(written),
      function(written.function),
      lookups(cache),
      closure_(sample),
      pc_(function.code.instructions.data()),
      expected_(function.frame_size / sizeof(Value)) {
  // The code has their addresses.
  std::size_t call_count = 0;
  for (std::size_t index = 0; index < function.code.instructions.size(); index += size_of(pc_[index].plain)) {
    call_count += is_call(pc_[index].plain) ? 1 : 0;
    returns_lists |= pc_[index].plain == Opcode::return_values && pc_[index].b != open_list;
  }
  code.calls.reserve(call_count);
}

void Writer::begin_instruction(Instruction& instruction) {
  pc_ = &instruction;
  bind(label_of(pc_));
  // A profiler's sample is taken at the next instruction, as in the interpreter.
  if (state.profiler.are_set()) poll(instruction);
}

void Writer::end_instruction() {
  if (slow_) out_of_line(*std::exchange(slow_, std::nullopt), [this] { leave_to(plain_handler(pc_->plain)); });
  if (const std::size_t index = pc_->a / sizeof(Value); index < expected_.size()) expected_[index] = expected_result();
}

Value Writer::expected_result() const {
  switch (pc_->plain) {
    case Opcode::move: return expected_in(pc_->b);
    case Opcode::get_upvalue: return *closure_.upvalues()[pc_->b]->location;
    case Opcode::get_global: return field_of(*closure_.upvalues()[pc_->b]->location, pc_->cache().key);
    case Opcode::get_field: return field_of(expected_in(pc_->b), pc_->cache().key);
    default: return {};
  }
}

void Writer::load_upvalue(Reg to, int index) {
  load(to, slot(-Instruction::register_scale));
  load(to, {to, static_cast<std::int64_t>(Closure::size_for(index))});
}

MemOperand Writer::variable_of_upvalue(int index) {
  load_upvalue(t0, index);
  load(t0, PERIGEE_FIELD(t0, Upvalue, location));
  return {t0};
}

void Writer::copy_value(MemOperand to, MemOperand from) {
  load(t2, from);
  load(t3, tag_at(from));
  store(to, t2);
  store(tag_at(to), t3);
}

void Writer::store_value(MemOperand to, Value constant) {
  if (has_payload(constant.tag)) store(to, constant.as_integer());
  store(tag_at(to), number_of(constant.tag));
}

void Writer::store_value(MemOperand to, Tag tag, Reg payload) {
  store(to, payload);
  store(tag_at(to), number_of(tag));
}

void Writer::poll(Instruction& instruction) {
  constexpr std::int32_t all_but_collection = INT8_MAX & ~static_cast<std::int32_t>(InterruptFlags::Reason::collection);
  stubs::poll(*this, state, all_but_collection, out_of_line([&] {
    set_address(Reg::pc, &instruction);
    leave_to_dispatch();
  }));
}

void Writer::leave_to_dispatch() { jump_to(dispatch_from_code); }

void Writer::leave_to(Handler handler) {
  set_pc();
  jump_to(handler);
}

void Writer::call_runtime(RuntimeCall call) {
  auto thunk = std::ranges::find(thunks_, call, &std::pair<RuntimeCall, Label>::first);
  if (thunk == thunks_.end()) thunk = thunks_.insert(thunk, {call, new_label()});
  set_pc();
  call_thunk(thunk->second);
}

Label Writer::slow() {
  if (!slow_) slow_ = new_label();
  return *slow_;
}

void Writer::export_here(Handler& handler) { bind(exports_.emplace_back(&handler, new_label()).second); }

// They stand between the sections, as both call them.
void Writer::write_thunks() {
  for (const auto& [call, label] : thunks_) {
    bind(label);
    write_thunk(call);
  }
}

void Writer::export_handlers(const std::uint8_t* start) const {
  for (const auto& [handler, label] : exports_)
    *handler = reinterpret_cast<Handler>(const_cast<std::uint8_t*>(start) + offset_of(label));
}

}  // namespace perigee::jit::baseline
