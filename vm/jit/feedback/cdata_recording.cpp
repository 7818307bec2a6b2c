#include "vm/jit/feedback/cdata_recording.h"

#include <algorithm>
#include <cmath>

#include "vm/ffi/data/cdata.h"
#include "vm/interpreter/metamethods.h"
#include "vm/jit/feedback/access_recording.h"

namespace perigee::jit {
namespace {

void add_c_type(Site& site, Cases<std::uint16_t>& cases, std::uint16_t id) {
  if (std::ranges::count(cases.all(), id) == 0) site.add_case(cases, id);
}

void record_c_operands(Site& site, std::span<const Value> values) {
  std::vector<COperandFeedback>& operands = site.objects().c_operands;
  values = values.first(std::min(values.size(), COperandFeedback::most));
  operands.resize(std::max(operands.size(), values.size()));
  for (std::size_t index = 0; index < values.size(); ++index) {
    const Value value = values[index];
    COperandFeedback& seen = operands[index];
    site.feedback.add(seen.tags, value.tag);
    if (value.is_integer() && std::fabs(value.as_number()) >= 0x1p51 && !std::exchange(seen.was_huge, true))
      ++site.feedback.version;
    if (value.is_userdata()) add_c_type(site, seen.types, value.as_userdata()->c_type);
    if (const ffi::CType* named = is_cdata(value) ? ffi::as_ctype(ffi::Context::of(site.state), value) : nullptr)
      add_c_type(site, seen.named_types, named->id);
  }
}

Value metatype_handler(State& state, Value value, Metamethod metamethod) {
  if (!is_cdata(value) || metamethod == Metamethod::none) return {};
  const ffi::Context& context = ffi::Context::of(state);
  const ffi::CType* named = ffi::as_ctype(context, value);
  if (named != nullptr && metamethod == Metamethod::call) return context.metamethod(*named, context.constructor_name);
  return context.metamethod(*ffi::type_in(context, value), metamethod);
}

bool is_c_library(State& state, Value value) {
  const ffi::Context* context = value.is_userdata() ? ffi::Context::if_open(state) : nullptr;
  return context != nullptr && value.as_userdata()->metatable == &context->table(ffi::OwnTable::library_metatable);
}

}  // namespace

OperandSources operand_sources(const Instruction& instruction) {
  using enum Opcode;
  const auto literal = [](Value value) { return OperandSource{.literal = value}; };
  const OperandSource a{instruction.a};
  const OperandSource b{instruction.b};
  const OperandSource c{instruction.c};
  const OperandSource whole = literal({instruction.bits, Tag::integer});
  switch (instruction.plain) {
    case get_field:
    case get_method: return {{b, literal(instruction.cache().key)}, 2};
    case get_global: return {{OperandSource{.upvalue = instruction.b}, literal(instruction.cache().key)}, 2};
    case set_global: return {{OperandSource{.upvalue = instruction.a}, literal(instruction.cache().key), b}, 3};
    case get_index: return {{b, c}, 2};
    case get_item: return {{b, whole}, 2};
    case set_field: return {{a, literal(instruction.cache().key), b}, 3};
    case set_index: return {{a, c, b}, 3};
    case set_item: return {{a, whole, b}, 3};
    case jump_if_tag:
    case jump_unless_tag: return {{a, literal({0, static_cast<Tag>(instruction.bits)})}, 2};
    case concatenate:
      return {{b, {static_cast<std::uint16_t>(instruction.b + sizeof(Value))}}, instruction.c == 2 ? 2 : 0};
    default: break;
  }
  if (info_of(instruction.plain).metamethod == Metamethod::none) return {};
  switch (format_of(instruction.plain)) {
    case Format::unary: return {{b, b}, 2};
    case Format::binary: return {{b, c}, 2};
    case Format::compare: return {{a, {instruction.branch.other}}, 2};
    case Format::binary_integer:
    case Format::binary_float: {
      const bool is_whole = format_of(instruction.plain) == Format::binary_integer;
      const OperandSource number = is_whole ? whole : literal({instruction.bits, Tag::floating});
      return instruction.c != 0 ? OperandSources{{number, b}, 2} : OperandSources{{b, number}, 2};
    }
    case Format::compare_small: {
      const std::int64_t small = instruction.literal.number;
      const OperandSource number = literal(
          instruction.literal.is_float != 0 ? Value::floating(static_cast<double>(small)) : Value::integer(small));
      return has_number_on_left(instruction.plain) ? OperandSources{{number, a}, 2} : OperandSources{{a, number}, 2};
    }
    default: return {};
  }
}

std::optional<Function*> record_cdata_operands(Site& site) {
  const OperandSources sources = operand_sources(*site.pc);
  if (sources.count == 0) return std::nullopt;
  std::array<Value, 3> values;
  for (int index = 0; index < sources.count; ++index) {
    const OperandSource& source = sources.items[index];
    values[index] = source.offset ? at(site.base, *source.offset) : source.literal;
    if (source.upvalue) values[index] = *upvalue_of(site.base, *source.upvalue).location;
  }
  const Metamethod metamethod = info_of(site.pc->plain).metamethod;
  const bool is_access = metamethod == Metamethod::index || metamethod == Metamethod::new_index;
  const bool has_library = is_access && is_c_library(site.state, values[0]);
  const bool has_cdata = is_cdata(values[0]) || (!is_access && is_cdata(values[1]));
  const bool is_identity = (metamethod == Metamethod::equal || metamethod == Metamethod::none) &&
                           !site.state.has_mixed_equality && !(is_cdata(values[0]) && is_cdata(values[1]));
  const bool is_foreign = has_library || (has_cdata && !is_identity);
  if (!is_foreign && site.feedback.objects().c_operands.empty()) return std::nullopt;

  // What the instruction has met until now is among its operands too.
  const bool is_first = site.objects().c_operands.empty();
  record_c_operands(site, std::span(values).first(sources.count));
  for (int index = 0; index < sources.count; ++index) {
    TagSet& tags = site.objects().c_operands[index].tags;
    if (is_first) tags = tags | site.feedback.operands[index];
    if (is_foreign) site.add_operand(index, values[index]);
  }
  if (has_library) site.add_constant(site.objects().library, values[0].as_object());
  if (!is_foreign) return std::nullopt;
  if (const std::optional<std::uint16_t> upvalue = sources.items[0].upvalue) record_upvalue(site, *upvalue);
  const Value handler = metatype_handler(site.state, values[0], metamethod);
  return function_in(handler.is_nil() && !is_access ? metatype_handler(site.state, values[1], metamethod) : handler);
}

Function* record_cdata_call(Site& site, std::span<const Value> values) {
  const Value callee = values[0];
  const Intrinsic intrinsic = callee.is_native_function() ? callee.as_native_function()->intrinsic : Intrinsic::none;
  const bool converts_cdata = intrinsic == Intrinsic::to_number && values.size() > 1 && is_cdata(values[1]);
  if (is_cdata(callee) || takes_cdata(intrinsic) || converts_cdata || !site.feedback.objects().c_operands.empty())
    record_c_operands(site, values);
  return function_in(metatype_handler(site.state, callee, Metamethod::call));
}

}  // namespace perigee::jit
