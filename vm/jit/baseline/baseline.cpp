#include "vm/jit/baseline/baseline.h"

#include "vm/jit/baseline/templates.h"

namespace perigee::jit {
namespace baseline {
namespace {

void write_instruction(Writer& w) {
  using enum Opcode;
  switch (w.pc().plain) {
    case move: return w.copy_value(w.slot(w.pc().a), w.slot(w.pc().b));
    case load_constant: return w.store_value(w.slot(w.pc().a), {w.pc().bits, static_cast<Tag>(w.pc().c)});
    case load_nil: return write_load_nil(w);
    case get_upvalue: return w.copy_value(w.slot(w.pc().a), w.variable_of_upvalue(w.pc().b));
    case set_upvalue: return write_set_upvalue(w);
    case get_field:
    case get_global: return write_get_field(w);
    case get_method: return w.call_runtime(runtime::get_method);
    case set_field:
    case set_global: return write_set_field(w);
    case get_index:
    case get_item: return write_get_item(w);
    case set_index:
    case set_item: return write_set_item(w);
    case new_table: return write_new_table(w);
    case set_list: return w.call_runtime(runtime::set_list);
    case share_metatable:
      return w.call_runtime(runtime::share_metatable);
      PERIGEE_ARITHMETIC_CASES
      return write_arithmetic(w);
    case logical_not: return write_logical_not(w);
    case length: return w.call_runtime(runtime::length);
    case concatenate:
      return w.call_runtime(runtime::concatenate);
      PERIGEE_TEST_CASES
      return write_test(w);
    case jump: return w.jump(w.target());
    case loop: return write_jump_back(w);
    case for_prepare: return write_for_prepare(w);
    case for_loop:
    case for_loop_by_one:
    case for_step:
    case for_step_by_one: return write_for_loop(w);
    case iterator_call: return write_iterator_call(w);
    case iterator_loop: return write_iterator_loop(w);
    case call:
    case call_open: return write_call(w);
    case tail_call: return write_tail_call(w);
    case return_none:
    case return_one:
    case return_values: return write_return(w);
    case closure: return w.call_runtime(runtime::make_closure);
    case close: return write_close(w);
    case mark_to_close: return w.jump_if(tag_at(w.slot(w.pc().a)), Is::above, number_of(Tag::false_value), w.slow());
    case enter_varargs: return write_enter_varargs(w);
    case varargs: return w.call_runtime(runtime::copy_varargs);
    case tally: return write_tally(w);
    case negate:
    case bit_not:
    case get_vararg:
    case pack_varargs:
    case unpack_varargs:
    case require_nil:
    case build_data:
    case lower:
    case enter_baseline:
    case enter_compiled:
    case breakpoint:
    case observe: break;
  }
  w.leave_to(plain_handler(w.pc().plain));
}

// The table that JitData::baseline_entries points to follows the code.
std::size_t append_entries(std::vector<std::uint8_t>& bytes, const Writer& w, std::size_t word_count) {
  constexpr std::size_t size = sizeof(std::int32_t);
  const std::size_t table = (bytes.size() + size - 1) / size * size;
  bytes.resize(table + word_count * size);
  for (std::size_t index = 0; index < word_count; ++index) {
    const auto distance = static_cast<std::int32_t>(w.offset_of(static_cast<Label>(index)) - table);
    std::memcpy(&bytes[table + index * size], &distance, size);
  }
  return table;
}

}  // namespace
}  // namespace baseline

bool compile_baseline(State& state, BaselineCode& code, Closure& closure, CodeMemory& memory, LookupCache& lookups) {
  const std::span<Instruction> instructions = code.function.code.instructions;
  baseline::Writer w(state, code, closure, lookups);
  baseline::write_entry(w);
  for (std::size_t index = 0; index < instructions.size(); index += size_of(instructions[index].plain)) {
    w.begin_instruction(instructions[index]);
    baseline::write_instruction(w);
    w.end_instruction();
  }
  baseline::write_list_return(w);
  w.write_thunks();

  std::vector<std::uint8_t> bytes = w.finish();
  if (bytes.empty()) return false;
  const std::size_t table = baseline::append_entries(bytes, w, instructions.size());
  code.memory = memory.install(bytes);
  if (code.memory.bytes.empty()) return false;
  w.export_handlers(code.memory.bytes.data());
  code.function.jit_data.baseline_entries = reinterpret_cast<const std::int32_t*>(code.memory.bytes.data() + table);
  return true;
}

}  // namespace perigee::jit
