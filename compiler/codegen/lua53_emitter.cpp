#include "compiler/codegen/lua53_emitter.h"

#include <cstdlib>

namespace perigee::front_end::lua53 {

using namespace perigee::lua53;

namespace {

static_assert(items_per_batch == list_batch_size);

// The value of a field that may hold a register or a constant.
int field_for(Operand operand) {
  return operand.kind == Operand::Kind::constant ? operand.index | constant_bit : operand.index;
}

}  // namespace

Lua53Emitter::Lua53Emitter(Memory& memory, GotoClosing goto_closing)
    : Emitter(memory, field::sbx, field::bx.max(), goto_closing) {}

// A backward jump that skipped another would hide that one's line from hooks, and stock Lua 5.3 shows it.
void Lua53Emitter::end_function() {
  code.resolve_jumps(false);
  for (const CodeBuffer::Jump& jump : code.jumps()) {
    code.word(jump.pc) = field::a.with(code.word(jump.pc), jump.close_from + 1);
  }
}

Operand Lua53Emitter::value_operand(const Literal& value) { return constant_operand(value, constant_bit - 1); }

Operand Lua53Emitter::binary_operand(Operation /*operation*/, Side /*side*/, const Literal& literal,
                                     Operand /*other*/) {
  return value_operand(literal);
}

void Lua53Emitter::load_literal(int target, const Literal& literal) {
  if (literal.kind == ExpressionKind::nil) return load_nil(target, 1);
  if (literal.kind == ExpressionKind::false_) return emit(Opcode::loadbool, target, 0);
  if (literal.kind == ExpressionKind::true_) return emit(Opcode::loadbool, target, 1);

  const int index = required_constant(literal, field::ax.max());
  if (field::bx.fits(index)) return code.emit(encode_abx(Opcode::loadk, target, index));
  emit(Opcode::loadkx, target);
  code.emit(encode_ax(Opcode::extraarg, index));
}

void Lua53Emitter::load_nil(int first, int count) {
  if (extend_nil_range(first, count, field::opcode, static_cast<int>(Opcode::loadnil), field::a, field::b)) return;
  emit(Opcode::loadnil, first, count - 1);
}

void Lua53Emitter::load_false_and_skip(int target) { emit(Opcode::loadbool, target, 0, 1); }
void Lua53Emitter::move(int target, int source) { emit(Opcode::move, target, source); }
void Lua53Emitter::get_upvalue(int target, int upvalue) { emit(Opcode::getupval, target, upvalue); }
void Lua53Emitter::set_upvalue(int upvalue, int source) { emit(Opcode::setupval, source, upvalue); }

void Lua53Emitter::get(int target, Operand table, Operand key) {
  emit(table.kind == Operand::Kind::upvalue ? Opcode::gettabup : Opcode::gettable, target, table.index, field_for(key));
}

void Lua53Emitter::set(Operand table, Operand key, Operand value) {
  const Opcode opcode = table.kind == Operand::Kind::upvalue ? Opcode::settabup : Opcode::settable;
  emit(opcode, table.index, field_for(key), field_for(value));
}

void Lua53Emitter::get_method(int target, int object, Operand name) {
  emit(Opcode::self, target, object, field_for(name));
}

void Lua53Emitter::new_table(int target, int list_size, int keyed_size) {
  emit(Opcode::newtable, target, encode_table_size(list_size), encode_table_size(keyed_size));
}

void Lua53Emitter::set_list(int table, int already_stored, int count) {
  const int batch = already_stored / list_batch_size + 1;
  emit(Opcode::setlist, table, count == open_count ? 0 : count, field::c.fits(batch) ? batch : 0);
  if (!field::c.fits(batch)) code.emit(encode_ax(Opcode::extraarg, batch));
}

void Lua53Emitter::arithmetic(Operation operation, int target, Operand left, Operand right) {
  emit(parallel_opcode(Opcode::add, Operation::add, operation), target, field_for(left), field_for(right));
}

void Lua53Emitter::unary(Operation operation, int target, int source) {
  emit(parallel_opcode(Opcode::unm, Operation::negate, operation), target, source);
}

int Lua53Emitter::concatenate(int wanted, int first, int count) {
  emit(Opcode::concat, wanted, first, first + count - 1);
  return wanted;
}

void Lua53Emitter::compare(Operation operation, Operand left, Operand right, bool expected) {
  emit(parallel_opcode(Opcode::eq, Operation::jump_if_equal, operation), expected ? 1 : 0, field_for(left),
       field_for(right));
}

void Lua53Emitter::test(int source, bool expected) { emit(Opcode::test, source, 0, expected ? 1 : 0); }
void Lua53Emitter::test_and_set(int target, int source, bool expected) {
  emit(Opcode::testset, target, source, expected ? 1 : 0);
}

void Lua53Emitter::jump(CodeLabel label, int close_from) {
  code.emit_jump(encode_asbx(Opcode::jmp, 0, 0), label, close_from);
}

void Lua53Emitter::close(int from) {
  const CodeLabel next = code.make_label();
  jump(next, from);
  code.bind(next);
}

// The parser of this dialect makes no such variable.
void Lua53Emitter::mark_to_close(int /*variable*/) { std::abort(); }

void Lua53Emitter::closure(int target, int child, const Proto& /*proto*/) {
  code.emit(encode_abx(Opcode::closure, target, child));
}
void Lua53Emitter::varargs(int first, int count) { emit(Opcode::vararg, first, count + 1); }

void Lua53Emitter::call(int function, int argument_count, int result_count) {
  emit(Opcode::call, function, argument_count + 1, result_count + 1);
}

void Lua53Emitter::tail_call(int function, int argument_count) { emit(Opcode::tailcall, function, argument_count + 1); }
void Lua53Emitter::return_values(int first, int count) { emit(Opcode::return_, count == 0 ? 0 : first, count + 1); }

void Lua53Emitter::begin_numeric_loop(int base) { emit(Opcode::forprep, base); }

void Lua53Emitter::end_numeric_loop(int base, int begin_pc) {
  code.aim_here(begin_pc, field::sbx);
  emit_loop(Opcode::forloop, base, begin_pc);
}

void Lua53Emitter::begin_generic_loop(int /*base*/) { emit(Opcode::jmp, 0); }

void Lua53Emitter::end_generic_loop(int base, int begin_pc, int variable_count) {
  code.aim_here(begin_pc, field::sbx);
  emit(Opcode::tforcall, base, 0, variable_count);
  emit_loop(Opcode::tforloop, base + 2, begin_pc);
}

void Lua53Emitter::emit_loop(Opcode opcode, int a, int begin_pc) {
  code.emit(encode_asbx(opcode, a, code.checked_distance(begin_pc - code.pc(), field::sbx)));
}

}  // namespace perigee::front_end::lua53
