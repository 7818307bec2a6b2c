#include "compiler/codegen/lua53_emitter.h"

#include <cstdlib>

#include "compiler/bytecode/lua53/instructions.h"

namespace perigee::front_end::lua53 {

using namespace perigee::lua53;

namespace {

static_assert(items_per_batch == list_batch_size);

class Lua53Emitter final : public Emitter {
 public:
  explicit Lua53Emitter(Memory& memory) : Emitter(memory, field::sbx, field::bx.max(), GotoClosing::in_jump) {}

  void begin_function(const Function& /*function*/, int /*parameter_count*/) override {}

  // A backward jump that skipped another would hide that one's line from hooks, and stock Lua 5.3 shows it.
  void end_function() override {
    code.resolve_jumps(false);
    for (const CodeBuffer::Jump& jump : code.jumps()) {
      code.word(jump.pc) = field::a.with(code.word(jump.pc), jump.close_from + 1);
    }
  }

  Operand key_operand(const Literal& key) override { return value_operand(key); }
  Operand value_operand(const Literal& value) override { return constant_operand(value, constant_bit - 1); }

  Operand binary_operand(Operation /*operation*/, Side /*side*/, const Literal& literal, Operand /*other*/) override {
    return value_operand(literal);
  }

  [[nodiscard]] bool can_index_upvalue(Operand /*key*/) const override { return true; }

  void load_literal(int target, const Literal& literal) override {
    if (literal.kind == ExpressionKind::nil) return load_nil(target, 1);
    if (literal.kind == ExpressionKind::false_) return emit(Opcode::loadbool, target, 0);
    if (literal.kind == ExpressionKind::true_) return emit(Opcode::loadbool, target, 1);

    const int index = required_constant(literal, field::ax.max());
    if (field::bx.fits(index)) return code.emit(encode_abx(Opcode::loadk, target, index));
    emit(Opcode::loadkx, target);
    code.emit(encode_ax(Opcode::extraarg, index));
  }

  void load_nil(int first, int count) override {
    if (extend_nil_range(first, count, field::opcode, static_cast<int>(Opcode::loadnil), field::a, field::b)) return;
    emit(Opcode::loadnil, first, count - 1);
  }

  void load_false_and_skip(int target) override { emit(Opcode::loadbool, target, 0, 1); }
  void move(int target, int source) override { emit(Opcode::move, target, source); }
  void get_upvalue(int target, int upvalue) override { emit(Opcode::getupval, target, upvalue); }
  void set_upvalue(int upvalue, int source) override { emit(Opcode::setupval, source, upvalue); }

  void get(int target, Operand table, Operand key) override {
    emit(table.kind == Operand::Kind::upvalue ? Opcode::gettabup : Opcode::gettable, target, table.index,
         field_for(key));
  }

  void set(Operand table, Operand key, Operand value) override {
    const Opcode opcode = table.kind == Operand::Kind::upvalue ? Opcode::settabup : Opcode::settable;
    emit(opcode, table.index, field_for(key), field_for(value));
  }

  void get_method(int target, int object, Operand name) override {
    emit(Opcode::self, target, object, field_for(name));
  }

  void new_table(int target, int list_size, int keyed_size) override {
    emit(Opcode::newtable, target, encode_table_size(list_size), encode_table_size(keyed_size));
  }

  void set_list(int table, int already_stored, int count) override {
    const int batch = already_stored / list_batch_size + 1;
    emit(Opcode::setlist, table, count == open_count ? 0 : count, field::c.fits(batch) ? batch : 0);
    if (!field::c.fits(batch)) code.emit(encode_ax(Opcode::extraarg, batch));
  }

  void arithmetic(Operation operation, int target, Operand left, Operand right) override {
    emit(parallel_opcode(Opcode::add, Operation::add, operation), target, field_for(left), field_for(right));
  }

  void unary(Operation operation, int target, int source) override {
    emit(parallel_opcode(Opcode::unm, Operation::negate, operation), target, source);
  }

  int concatenate(int wanted, int first, int count) override {
    emit(Opcode::concat, wanted, first, first + count - 1);
    return wanted;
  }

  void compare(Operation operation, Operand left, Operand right, bool expected) override {
    emit(parallel_opcode(Opcode::eq, Operation::jump_if_equal, operation), expected ? 1 : 0, field_for(left),
         field_for(right));
  }

  void test(int source, bool expected) override { emit(Opcode::test, source, 0, expected ? 1 : 0); }
  void test_and_set(int target, int source, bool expected) override {
    emit(Opcode::testset, target, source, expected ? 1 : 0);
  }

  void jump(CodeLabel label, int close_from) override {
    code.emit_jump(encode_asbx(Opcode::jmp, 0, 0), label, close_from);
  }

  void close(int from) override {
    const CodeLabel next = code.make_label();
    jump(next, from);
    code.bind(next);
  }

  // The parser of this dialect makes no such variable.
  void mark_to_close(int /*variable*/) override { std::abort(); }

  void closure(int target, int child) override { code.emit(encode_abx(Opcode::closure, target, child)); }
  void varargs(int first, int count) override { emit(Opcode::vararg, first, count + 1); }

  void call(int function, int argument_count, int result_count) override {
    emit(Opcode::call, function, argument_count + 1, result_count + 1);
  }

  void tail_call(int function, int argument_count) override { emit(Opcode::tailcall, function, argument_count + 1); }
  void return_values(int first, int count) override { emit(Opcode::return_, count == 0 ? 0 : first, count + 1); }

  void begin_numeric_loop(int base) override { emit(Opcode::forprep, base); }

  void end_numeric_loop(int base, int begin_pc) override {
    code.aim_here(begin_pc, field::sbx);
    emit_loop(Opcode::forloop, base, begin_pc);
  }

  void begin_generic_loop(int /*base*/) override { emit(Opcode::jmp, 0); }

  void end_generic_loop(int base, int begin_pc, int variable_count) override {
    code.aim_here(begin_pc, field::sbx);
    emit(Opcode::tforcall, base, 0, variable_count);
    emit_loop(Opcode::tforloop, base + 2, begin_pc);
  }

 private:
  void emit(Opcode opcode, int a, int b = 0, int c = 0) { code.emit(encode_abc(opcode, a, b, c)); }

  // The value of a field that may hold a register or a constant.
  static int field_for(Operand operand) {
    return operand.kind == Operand::Kind::constant ? operand.index | constant_bit : operand.index;
  }

  void emit_loop(Opcode opcode, int a, int begin_pc) {
    code.emit(encode_asbx(opcode, a, code.checked_distance(begin_pc - code.pc(), field::sbx)));
  }
};

}  // namespace

std::unique_ptr<Emitter> make_emitter(Memory& memory) { return std::make_unique<Lua53Emitter>(memory); }

}  // namespace perigee::front_end::lua53
