#include "compiler/codegen/lua54_emitter.h"

#include <bit>
#include <optional>
#include <utility>

#include "compiler/bytecode/arithmetic.h"
#include "compiler/bytecode/chunk_format.h"
#include "compiler/bytecode/lua54/instructions.h"
#include "compiler/bytecode/operations.h"

namespace perigee::front_end::lua54 {

namespace {

using Kind = Operand::Kind;

// The integer value of a number, if it has one that fits `field`.
std::optional<int> small_value(const Literal& number, BitField field) {
  const std::optional<std::int64_t> value =
      number.kind == ExpressionKind::integer ? number.integer : exact_integer(number.floating);
  return value && field.fits(*value) ? std::optional(static_cast<int>(*value)) : std::nullopt;
}

}  // namespace

void Lua54Emitter::begin_function(const Function& function, int parameter_count) {
  vararg_mark_ = function.is_vararg ? parameter_count + 1 : 0;
  if (function.is_vararg) emit(Opcode::varargprep, parameter_count);
}

void Lua54Emitter::end_function() { code.resolve_jumps(true); }

Operand Lua54Emitter::key_operand(const Literal& key) {
  // Stock Lua's instructions for fields take only the strings that it interns.
  const bool is_name =
      key.kind == ExpressionKind::string && key.string->text.size() <= chunk_format::longest_short_string;
  if (is_name) return value_operand(key);
  if (key.kind != ExpressionKind::integer || !field::c.fits(key.integer)) return {};
  return {Kind::integer, static_cast<int>(key.integer)};
}

Operand Lua54Emitter::value_operand(const Literal& value) { return constant_operand(value, field::c.max()); }

Operand Lua54Emitter::binary_operand(Operation operation, Side side, const Literal& literal, Operand other) {
  if (other.kind != Kind::none && other.kind != Kind::reg) return {};
  if (is_binary_operator(operation)) return arithmetic_operand(operation, side, literal);

  if (const std::optional<int> value = literal.is_number() ? small_value(literal, field::sb) : std::nullopt) {
    return {literal.kind == ExpressionKind::integer ? Kind::integer : Kind::floating, *value};
  }
  return operation == Operation::jump_if_equal ? value_operand(literal) : Operand{};
}

bool Lua54Emitter::can_index_upvalue(Operand key) const { return key.kind == Kind::constant; }

void Lua54Emitter::load_literal(int target, const Literal& literal) {
  if (literal.kind == ExpressionKind::nil) return load_nil(target, 1);
  if (literal.kind == ExpressionKind::false_) return emit(Opcode::loadfalse, target);
  if (literal.kind == ExpressionKind::true_) return emit(Opcode::loadtrue, target);
  if (const std::optional<int> value = literal.is_number() ? small_value(literal, field::sbx) : std::nullopt) {
    const Opcode opcode = literal.kind == ExpressionKind::integer ? Opcode::loadi : Opcode::loadf;
    return code.emit(encode_asbx(opcode, target, *value));
  }

  const int index = required_constant(literal, field::ax.max());
  if (field::bx.fits(index)) return code.emit(encode_abx(Opcode::loadk, target, index));
  emit(Opcode::loadkx, target);
  emit_extra_argument(index);
}

void Lua54Emitter::load_nil(int first, int count) {
  if (extend_nil_range(first, count, field::opcode, static_cast<int>(Opcode::loadnil), field::a, field::b)) return;
  emit(Opcode::loadnil, first, count - 1);
}

void Lua54Emitter::load_false_and_skip(int target) { emit(Opcode::lfalseskip, target); }

void Lua54Emitter::move(int target, int source) { emit(Opcode::move, target, source); }

void Lua54Emitter::get_upvalue(int target, int upvalue) { emit(Opcode::getupval, target, upvalue); }

void Lua54Emitter::set_upvalue(int upvalue, int source) { emit(Opcode::setupval, source, upvalue); }

void Lua54Emitter::get(int target, Operand table, Operand key) {
  emit(access_opcode(Opcode::gettabup, table, key), target, table.index, key.index);
}

void Lua54Emitter::set(Operand table, Operand key, Operand value) {
  emit(access_opcode(Opcode::settabup, table, key), table.index, key.index, value.index, value.kind == Kind::constant);
}

void Lua54Emitter::get_method(int target, int object, Operand name) {
  emit(Opcode::self, target, object, name.index, name.kind == Kind::constant);
}

// Returns the part of `large` that must follow in an EXTRAARG.
int Lua54Emitter::emit_table_instruction(Opcode opcode, int table, int small, int large) {
  const auto [small_field, large_field] = table_fields_;
  const int high = large >> large_field.width;
  const std::uint32_t word = small_field.with(encode_abc(opcode, table, 0, 0, high != 0), small);
  code.emit(large_field.with(word, large & large_field.max()));
  return high;
}

void Lua54Emitter::new_table(int target, int list_size, int keyed_size) {
  const int size_class = keyed_size == 0 ? 0 : static_cast<int>(std::bit_width(keyed_size - 1U)) + 1;
  emit_extra_argument(emit_table_instruction(Opcode::newtable, target, size_class, list_size));
}

void Lua54Emitter::set_list(int table, int already_stored, int count) {
  const int high = emit_table_instruction(Opcode::setlist, table, count == open_count ? 0 : count, already_stored);
  if (high != 0) emit_extra_argument(high);
}

// The second instruction runs only if the first meets something that is not a number.
void Lua54Emitter::arithmetic(Operation operation, int target, Operand left, Operand right) {
  const bool swapped = left.kind != Kind::reg;
  if (swapped) std::swap(left, right);
  if (right.kind == Kind::integer) {
    emit_immediate_arithmetic(operation, target, left.index, right.index, swapped);
    emit(Opcode::mmbini, left.index, right.index + field::sb.bias, event_of(operation), swapped);
    return;
  }
  const bool is_constant = right.kind == Kind::constant;
  const Opcode opcode = parallel_opcode(is_constant ? Opcode::addk : Opcode::add, Operation::add, operation);
  emit(opcode, target, left.index, right.index);
  emit(is_constant ? Opcode::mmbink : Opcode::mmbin, left.index, right.index, event_of(operation), swapped);
}

void Lua54Emitter::unary(Operation operation, int target, int source) {
  emit(parallel_opcode(Opcode::unm, Operation::negate, operation), target, source);
}

int Lua54Emitter::concatenate(int /*wanted*/, int first, int count) {
  emit(Opcode::concat, first, count);
  return first;
}

void Lua54Emitter::compare(Operation operation, Operand left, Operand right, bool expected) {
  const bool swapped = left.kind != Kind::reg;
  if (swapped) std::swap(left, right);
  if (right.kind == Kind::constant) return emit(Opcode::eqk, left.index, right.index, 0, expected);
  if (right.kind == Kind::reg) {
    return emit(parallel_opcode(Opcode::eq, Operation::jump_if_equal, operation), left.index, right.index, 0, expected);
  }
  const Opcode opcode = swapped && operation != Operation::jump_if_equal
                            ? parallel_opcode(Opcode::gti, Operation::jump_if_less, operation)
                            : parallel_opcode(Opcode::eqi, Operation::jump_if_equal, operation);
  emit(opcode, left.index, right.index + field::sb.bias, right.kind == Kind::floating ? 1 : 0, expected);
}

void Lua54Emitter::test(int source, bool expected) { emit(Opcode::test, source, 0, 0, expected); }

void Lua54Emitter::test_and_set(int target, int source, bool expected) {
  emit(Opcode::testset, target, source, 0, expected);
}

void Lua54Emitter::jump(CodeLabel label, int close_from) {
  if (close_from != no_register) close(close_from);
  code.emit_jump(encode_sj(Opcode::jmp, 0), label);
}

void Lua54Emitter::close(int from) { emit(Opcode::close, from); }

void Lua54Emitter::mark_to_close(int variable) { emit(Opcode::tbc, variable); }

void Lua54Emitter::closure(int target, int child, const Proto& /*proto*/) {
  code.emit(encode_abx(Opcode::closure, target, child));
}

void Lua54Emitter::varargs(int first, int count) { emit(Opcode::vararg, first, 0, count + 1); }

void Lua54Emitter::call(int function, int argument_count, int result_count) {
  emit(Opcode::call, function, argument_count + 1, result_count + 1);
}

void Lua54Emitter::tail_call(int function, int argument_count) {
  emit(Opcode::tailcall, function, argument_count + 1, vararg_mark_, closes_on_return);
}

void Lua54Emitter::return_values(int first, int count) {
  const bool is_simple = !closes_on_return && vararg_mark_ == 0;
  Opcode opcode = Opcode::return_;
  if (is_simple && count == 0) opcode = Opcode::return0;
  if (is_simple && count == 1) opcode = Opcode::return1;
  emit(opcode, first, count + 1, vararg_mark_, closes_on_return);
}

void Lua54Emitter::begin_numeric_loop(int base) { emit(Opcode::forprep, base); }

void Lua54Emitter::end_numeric_loop(int base, int begin_pc) {
  code.aim_here(begin_pc, field::bx);
  emit_loop(Opcode::forloop, base, begin_pc);
}

void Lua54Emitter::begin_generic_loop(int base) { emit(Opcode::tforprep, base); }

void Lua54Emitter::end_generic_loop(int base, int begin_pc, int variable_count) {
  code.aim_here(begin_pc, field::bx);
  emit(Opcode::tforcall, base, 0, variable_count);
  emit_loop(Opcode::tforloop, base, begin_pc);
}

// Reading and writing each have four opcodes in a row: for an upvalue, then a register, integer or string key.
Opcode Lua54Emitter::access_opcode(Opcode for_upvalue, Operand table, Operand key) {
  if (table.kind == Kind::upvalue) return for_upvalue;
  int distance = 1;
  if (key.kind == Kind::integer) distance = 2;
  if (key.kind == Kind::constant) distance = 3;
  return static_cast<Opcode>(static_cast<int>(for_upvalue) + distance);
}

Operand Lua54Emitter::arithmetic_operand(Operation operation, Side side, const Literal& literal) {
  if (!literal.is_number()) return {};
  const bool is_integer = literal.kind == ExpressionKind::integer;
  const bool is_right = side == Side::right;
  const bool is_small = is_integer && field::sc.fits(literal.integer);
  const bool is_negatable = is_small && field::sc.fits(-literal.integer);
  const auto immediate = [&] { return Operand{Kind::integer, static_cast<int>(literal.integer)}; };

  switch (operation) {
    case Operation::add: return is_small ? immediate() : value_operand(literal);
    case Operation::multiply: return value_operand(literal);
    case Operation::bit_and:
    case Operation::bit_or:
    case Operation::bit_xor: return is_integer ? value_operand(literal) : Operand{};
    case Operation::shift_left: return (is_right ? is_negatable : is_small) ? immediate() : Operand{};
    case Operation::shift_right: return is_right && is_small ? immediate() : Operand{};
    case Operation::subtract:
      if (is_right && is_negatable) return immediate();
      [[fallthrough]];
    default: return is_right ? value_operand(literal) : Operand{};
  }
}

// `x - n` is `x + -n`, and `x << n` is `x >> -n`.
void Lua54Emitter::emit_immediate_arithmetic(Operation operation, int target, int source, int immediate, bool swapped) {
  Opcode opcode = Opcode::addi;
  if (operation >= Operation::shift_left) opcode = renumbered(swapped ? Opcode::shli : Opcode::shri);
  const bool negates = operation == Operation::subtract || (operation == Operation::shift_left && !swapped);
  emit(opcode, target, source, (negates ? -immediate : immediate) + field::sc.bias);
}

void Lua54Emitter::emit_loop(Opcode opcode, int base, int begin_pc) {
  code.emit(encode_abx(opcode, base, code.checked_distance(code.pc() - begin_pc, field::bx)));
}

std::unique_ptr<Emitter> make_emitter(Memory& memory) { return std::make_unique<Lua54Emitter>(memory); }

}  // namespace perigee::front_end::lua54
