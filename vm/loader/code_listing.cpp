#include "vm/loader/code_listing.h"

#include <algorithm>
#include <vector>

#include "vm/loader/opcodes.h"
#include "vm/runtime/conversions.h"

namespace perigee {
namespace {

using Words = std::vector<std::string>;

std::string reg(std::uint32_t offset) { return 'r' + std::to_string(offset / Instruction::register_scale); }
std::string upvalue(int index) { return 'u' + std::to_string(index); }
std::string end_of_list(std::uint16_t offset) { return offset == open_list ? "..top" : ".." + reg(offset); }
std::string results(std::uint16_t count) { return count == open_list ? "=>all" : "=>" + std::to_string(count); }

std::string constant(Value value) {
  if (value.is_string()) return '"' + std::string(value.as_string()->view()) + '"';
  if (value.is_nil()) return "nil";
  if (value.is_boolean()) return value.is_truthy() ? "true" : "false";
  NumeralBuffer digits;
  return std::string(text_of(value, digits, default_dialect));
}

std::string keys_of(const Shape& shape) {
  std::string text;
  for (int slot = 0; slot < shape.slot_count; ++slot)
    text.append(slot > 0 ? "," : "").append(shape.key_at(slot)->view());
  return '{' + text + '}';
}

Words operands_by_format(const Instruction& each) {
  const Format format = format_of(each.plain);
  switch (format) {
    case Format::unary: return {reg(each.a), reg(each.b)};
    case Format::binary: return {reg(each.a), reg(each.b), reg(each.c)};
    case Format::binary_integer:
    case Format::binary_float: {
      const std::string number = constant({each.bits, format == Format::binary_float ? Tag::floating : Tag::integer});
      return each.c != 0 ? Words{reg(each.a), number, reg(each.b)} : Words{reg(each.a), reg(each.b), number};
    }
    case Format::cached_get: return {reg(each.a), reg(each.b), constant(each.cache().key)};
    case Format::cached_set: return {reg(each.a), constant(each.cache().key), reg(each.b)};
    case Format::compare: return {reg(each.a), reg(each.branch.other)};
    case Format::compare_small:
      return {reg(each.a), constant(each.literal.is_float != 0 ? Value::floating(each.literal.number)
                                                               : Value::integer(each.literal.number))};
    default: return {reg(each.a)};
  }
}

Words operands_of(const Instruction& each) {
  using enum Opcode;
  switch (is_conditional(each.plain) ? test_of(each.plain) : each.plain) {
    case load_constant: return {reg(each.a), constant({each.bits, static_cast<Tag>(each.c)})};
    case get_upvalue: return {reg(each.a), upvalue(each.b)};
    case set_upvalue: return {upvalue(each.b), reg(each.a)};
    case get_global: return {reg(each.a), upvalue(each.b), constant(each.cache().key)};
    case set_global: return {upvalue(each.a), constant(each.cache().key), reg(each.b)};
    case set_index: return {reg(each.a), reg(each.c), reg(each.b)};
    case set_item: return {reg(each.a), constant({each.bits, Tag::integer}), reg(each.b)};
    case new_table: return {reg(each.a), keys_of(*each.shape)};
    case concatenate: return {reg(each.a), reg(each.b), end_of_list(each.b + each.c * Instruction::register_scale)};
    case copy_if_truthy:
    case iterator_loop: return {reg(each.a), reg(each.branch.other)};
    case jump_if_tag: return {reg(each.a), constant({0, static_cast<Tag>(each.bits)})};
    case jump_if_string: return {reg(each.a), constant({each.bits, Tag::short_string})};
    case unpack_varargs:
    case iterator_call: return {reg(each.a), reg(each.b), results(each.c)};
    case call:
    case call_open: return {reg(each.a), end_of_list(each.b), results(each.c)};
    case load_nil:
    case set_list:
    case tail_call:
    case return_values: return {reg(each.a), end_of_list(each.b)};
    case closure: return {reg(each.a), 'f' + std::to_string(each.child)};
    case varargs: return {reg(each.a), results(each.c)};
    case get_vararg: return {reg(each.a), reg(each.c)};
    case jump:
    case loop:
    case return_none:
    case tally:
    case enter_varargs: return {};
    default: return operands_by_format(each);
  }
}

}  // namespace

std::string list_code(const Function& function) {
  const std::span<Instruction> code = function.code.instructions;
  std::vector<Instruction*> starts;
  for (std::size_t index = 0; index < code.size(); index += size_of(code[index].plain)) starts.push_back(&code[index]);
  const auto number_of = [&](Instruction* pc) {
    return std::to_string(std::ranges::lower_bound(starts, pc) - starts.begin() + 1);
  };

  std::string text;
  for (Instruction* pc : starts) {
    text.append(number_of(pc)).append(" ").append(info_of(pc->plain).name);
    for (const std::string& word : operands_of(*pc)) text.append(" ").append(word);
    if (has_jump(pc->plain)) text.append(" to ").append(number_of(pc->target()));
    text += '\n';
  }
  return text;
}

}  // namespace perigee
