#include "compiler/codegen/lua54_emitter.h"

#include <bit>
#include <optional>
#include <utility>

#include "compiler/bytecode/arithmetic.h"
#include "compiler/bytecode/chunk_format.h"
#include "compiler/bytecode/lua54/instructions.h"
#include "compiler/bytecode/operations.h"

namespace perigee::front_end::lua54 {

using namespace perigee::lua54;

namespace {

using Kind = Operand::Kind;

// The integer value of a number, if it has one that fits `field`.
std::optional<int> small_value(const Literal& number, BitField field) {
  const std::optional<std::int64_t> value =
      number.kind == ExpressionKind::integer ? number.integer : exact_integer(number.floating);
  return value && field.fits(*value) ? std::optional(static_cast<int>(*value)) : std::nullopt;
}

class Lua54Emitter final : public Emitter {
 public:
  explicit Lua54Emitter(Memory& memory) : Emitter(memory, field::sj, field::bx.max(), false) {}

  void begin_function(const Function& function, int parameter_count) override {
    must_close_ = function.must_close;
    vararg_mark_ = function.is_vararg ? parameter_count + 1 : 0;
    if (function.is_vararg) emit(Opcode::varargprep, parameter_count);
  }

  void end_function() override { code.resolve_jumps(true); }

  Operand key_operand(const Literal& key) override {
    // Stock Lua's instructions for fields take only the strings that it interns.
    const bool is_name =
        key.kind == ExpressionKind::string && key.string->text.size() <= chunk_format::longest_short_string;
    if (is_name) return value_operand(key);
    if (key.kind != ExpressionKind::integer || !field::c.fits(key.integer)) return {};
    return {Kind::integer, static_cast<int>(key.integer)};
  }

  Operand value_operand(const Literal& value) override { return constant_operand(value, field::c.max()); }

  Operand binary_operand(Operation operation, Side side, const Literal& literal, Operand other) override {
    if (other.kind != Kind::none && other.kind != Kind::reg) return {};
    if (is_binary_operator(operation)) return arithmetic_operand(operation, side, literal);

    if (const std::optional<int> value = literal.is_number() ? small_value(literal, field::sb) : std::nullopt) {
      return {literal.kind == ExpressionKind::integer ? Kind::integer : Kind::floating, *value};
    }
    return operation == Operation::jump_if_equal ? value_operand(literal) : Operand{};
  }

  [[nodiscard]] bool can_index_upvalue(Operand key) const override { return key.kind == Kind::constant; }

  void load_literal(int target, const Literal& literal) override {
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
    code.emit(encode_ax(Opcode::extraarg, index));
  }

  void load_nil(int first, int count) override {
    if (extend_nil_range(first, count, field::opcode, static_cast<int>(Opcode::loadnil), field::a, field::b)) return;
    emit(Opcode::loadnil, first, count - 1);
  }

  void load_false_and_skip(int target) override { emit(Opcode::lfalseskip, target); }
  void move(int target, int source) override { emit(Opcode::move, target, source); }
  void get_upvalue(int target, int upvalue) override { emit(Opcode::getupval, target, upvalue); }
  void set_upvalue(int upvalue, int source) override { emit(Opcode::setupval, source, upvalue); }

  void get(int target, Operand table, Operand key) override {
    emit(access_opcode(Opcode::gettabup, table, key), target, table.index, key.index);
  }

  void set(Operand table, Operand key, Operand value) override {
    emit(access_opcode(Opcode::settabup, table, key), table.index, key.index, value.index,
         value.kind == Kind::constant);
  }

  void get_method(int target, int object, Operand name) override {
    emit(Opcode::self, target, object, name.index, name.kind == Kind::constant);
  }

  void new_table(int target, int list_size, int keyed_size) override {
    const int size_class = keyed_size == 0 ? 0 : static_cast<int>(std::bit_width(keyed_size - 1U)) + 1;
    emit(Opcode::newtable, target, size_class, low_part(list_size), high_part(list_size) != 0);
    code.emit(encode_ax(Opcode::extraarg, high_part(list_size)));
  }

  void set_list(int table, int already_stored, int count) override {
    const int high = high_part(already_stored);
    emit(Opcode::setlist, table, count == open_count ? 0 : count, low_part(already_stored), high != 0);
    if (high != 0) code.emit(encode_ax(Opcode::extraarg, high));
  }

  // The second instruction runs only if the first meets something that is not a number.
  void arithmetic(Operation operation, int target, Operand left, Operand right) override {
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

  void unary(Operation operation, int target, int source) override {
    emit(parallel_opcode(Opcode::unm, Operation::negate, operation), target, source);
  }

  int concatenate(int /*wanted*/, int first, int count) override {
    emit(Opcode::concat, first, count);
    return first;
  }

  void compare(Operation operation, Operand left, Operand right, bool expected) override {
    const bool swapped = left.kind != Kind::reg;
    if (swapped) std::swap(left, right);
    if (right.kind == Kind::constant) return emit(Opcode::eqk, left.index, right.index, 0, expected);
    if (right.kind == Kind::reg) {
      return emit(parallel_opcode(Opcode::eq, Operation::jump_if_equal, operation), left.index, right.index, 0,
                  expected);
    }
    const Opcode opcode = swapped && operation != Operation::jump_if_equal
                              ? parallel_opcode(Opcode::gti, Operation::jump_if_less, operation)
                              : parallel_opcode(Opcode::eqi, Operation::jump_if_equal, operation);
    emit(opcode, left.index, right.index + field::sb.bias, right.kind == Kind::floating ? 1 : 0, expected);
  }

  void test(int source, bool expected) override { emit(Opcode::test, source, 0, 0, expected); }
  void test_and_set(int target, int source, bool expected) override {
    emit(Opcode::testset, target, source, 0, expected);
  }

  void jump(CodeLabel label, int close_from) override {
    if (close_from != no_register) close(close_from);
    code.emit_jump(encode_sj(Opcode::jmp, 0), label);
  }

  void close(int from) override { emit(Opcode::close, from); }
  void mark_to_close(int variable) override { emit(Opcode::tbc, variable); }
  void closure(int target, int child) override { code.emit(encode_abx(Opcode::closure, target, child)); }
  void varargs(int first, int count) override { emit(Opcode::vararg, first, 0, count + 1); }

  void call(int function, int argument_count, int result_count) override {
    emit(Opcode::call, function, argument_count + 1, result_count + 1);
  }

  void tail_call(int function, int argument_count) override {
    emit(Opcode::tailcall, function, argument_count + 1, vararg_mark_, must_close_);
  }

  void return_values(int first, int count) override {
    const bool is_simple = !must_close_ && vararg_mark_ == 0;
    Opcode opcode = Opcode::return_;
    if (is_simple && count == 0) opcode = Opcode::return0;
    if (is_simple && count == 1) opcode = Opcode::return1;
    emit(opcode, first, count + 1, vararg_mark_, must_close_);
  }

  void begin_numeric_loop(int base) override { emit(Opcode::forprep, base); }

  void end_numeric_loop(int base, int begin_pc) override {
    code.aim_here(begin_pc, field::bx);
    emit_loop(Opcode::forloop, base, begin_pc);
  }

  void begin_generic_loop(int base) override { emit(Opcode::tforprep, base); }

  void end_generic_loop(int base, int begin_pc, int variable_count) override {
    code.aim_here(begin_pc, field::bx);
    emit(Opcode::tforcall, base, 0, variable_count);
    emit_loop(Opcode::tforloop, base, begin_pc);
  }

 private:
  void emit(Opcode opcode, int a, int b = 0, int c = 0, bool k = false) { code.emit(encode_abc(opcode, a, b, c, k)); }

  // A number too large for C continues in an EXTRAARG.
  static int low_part(int number) { return number & field::c.max(); }
  static int high_part(int number) { return number >> field::c.width; }

  // Reading and writing each have four opcodes in a row: for an upvalue, then a register, integer or string key.
  static Opcode access_opcode(Opcode for_upvalue, Operand table, Operand key) {
    if (table.kind == Kind::upvalue) return for_upvalue;
    int distance = 1;
    if (key.kind == Kind::integer) distance = 2;
    if (key.kind == Kind::constant) distance = 3;
    return static_cast<Opcode>(static_cast<int>(for_upvalue) + distance);
  }

  Operand arithmetic_operand(Operation operation, Side side, const Literal& literal) {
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
  void emit_immediate_arithmetic(Operation operation, int target, int source, int immediate, bool swapped) {
    Opcode opcode = Opcode::addi;
    if (operation >= Operation::shift_left) opcode = swapped ? Opcode::shli : Opcode::shri;
    const bool negates = operation == Operation::subtract || (operation == Operation::shift_left && !swapped);
    emit(opcode, target, source, (negates ? -immediate : immediate) + field::sc.bias);
  }

  void emit_loop(Opcode opcode, int base, int begin_pc) {
    code.emit(encode_abx(opcode, base, code.checked_distance(code.pc() - begin_pc, field::bx)));
  }

  bool must_close_ = false;
  int vararg_mark_ = 0;  // what returning instructions hold in C: one more than a vararg function's parameters
};

}  // namespace

std::unique_ptr<Emitter> make_emitter(Memory& memory) { return std::make_unique<Lua54Emitter>(memory); }

}  // namespace perigee::front_end::lua54
