// Templates for operators and conditional jumps. Integers stay in line, floats go out of line, and a mix of the two is
// the interpreter's.
#include "vm/interpreter/metamethods.h"
#include "vm/jit/baseline/templates.h"
#include "vm/object/safe_integers.h"

namespace perigee::jit::baseline {
namespace {

std::optional<Op> integer_operation(Metamethod operation) {
  switch (operation) {
    case Metamethod::add: return Op::add;
    case Metamethod::subtract: return Op::subtract;
    case Metamethod::multiply: return Op::multiply;
    case Metamethod::bit_and: return Op::bit_and;
    case Metamethod::bit_or: return Op::bit_or;
    case Metamethod::bit_xor: return Op::bit_xor;
    default: return std::nullopt;
  }
}

std::optional<Op> float_operation(Metamethod operation) {
  switch (operation) {
    case Metamethod::add: return Op::float_add;
    case Metamethod::subtract: return Op::float_subtract;
    case Metamethod::multiply: return Op::float_multiply;
    case Metamethod::divide: return Op::float_divide;
    default: return std::nullopt;
  }
}

void load_number(Writer& w, Reg to, MemOperand value, Tag tag, Label otherwise) {
  w.expect(value, tag, otherwise);
  w.load(to, value);
}

void calculate_floats(Writer& w, Op operation) {
  const Instruction& pc = w.pc();
  load_number(w, t0, Writer::slot(pc.b), Tag::floating, w.slow());
  if (format_of(pc.plain) == Format::binary) {
    load_number(w, t1, Writer::slot(pc.c), Tag::floating, w.slow());
  } else {
    const Value constant(pc.bits, format_of(pc.plain) == Format::binary_integer ? Tag::integer : Tag::floating);
    w.set(t1, Value::floating(constant.as_number()).as_integer());
  }
  w.calculate_floats(operation, t0, t1);
  w.store_value(Writer::slot(pc.a), Tag::floating, t0);
}

// Where numbers are doubles. The interpreter has the products of negative or large factors, in t0 and t1.
void expect_narrow_factors(Writer& w) {
  const Instruction& pc = w.pc();
  const auto factor = static_cast<std::int64_t>(pc.bits);
  if (format_of(pc.plain) != Format::binary) {
    if (factor <= 0) return w.jump(w.slow());
    w.set(t2, largest_safe_integer / factor);
    return w.jump_if(t0, Is::above, t2, w.slow());
  }
  w.copy(t2, t0);
  w.calculate(Op::bit_or, t2, t1);
  w.jump_if(t2, Is::not_below, narrow_factor_limit, w.slow());
}

// The top 12 bits of the sum in t0 are all clear or all set. The interpreter has the few safe sums that are larger.
void expect_safe_sum(Writer& w) {
  w.copy(t1, t0);
  w.calculate(Op::shift_right, t1, 52);
  w.calculate(Op::add, t1, 1);
  w.jump_if(t1, Is::overlapping, 0xffe, w.slow());
}

// The interpreter rounds where an operand is negative.
void divide_integers(Writer& w) {
  const Instruction& pc = w.pc();
  load_number(w, t0, Writer::slot(pc.b), Tag::integer, w.slow());
  w.jump_if(t0, Is::less, 0, w.slow());
  if (format_of(pc.plain) == Format::binary) {
    load_number(w, t1, Writer::slot(pc.c), Tag::integer, w.slow());
    w.jump_if(t1, Is::at_most, 0, w.slow());
  } else {
    const auto divisor = static_cast<std::int64_t>(pc.bits);
    divisor > 0 ? w.set(t1, divisor) : w.jump(w.slow());
  }
  w.divide();
  w.store_value(Writer::slot(pc.a), Tag::integer, info_of(pc.plain).metamethod == Metamethod::modulo ? Reg::pc : t0);
}

void shift_by_constant(Writer& w) {
  constexpr std::uint64_t word_bits = 64;
  const Instruction& pc = w.pc();
  if (pc.bits >= word_bits) return w.leave_to(plain_handler(pc.plain));
  load_number(w, t0, Writer::slot(pc.b), Tag::integer, w.slow());
  w.calculate(pc.plain == Opcode::shift_left_integer ? Op::shift_left : Op::shift_right, t0,
              static_cast<std::int64_t>(pc.bits));
  w.store_value(Writer::slot(pc.a), Tag::integer, t0);
}

// Where a test goes on: `jumps` is the label for the outcome that `if_it_holds` says, and the other falls through.
struct Outcomes {
  explicit Outcomes(Writer& w)
      : if_it_holds(jumps_if_true(w.pc().plain)),
        jumps(w.target()),
        holds(if_it_holds ? jumps : w.next()),
        fails(if_it_holds ? w.next() : jumps) {}

  [[nodiscard]] Is taken_on(Is condition) const { return if_it_holds ? condition : !condition; }

  bool if_it_holds;
  Label jumps;
  Label holds;
  Label fails;
};

Is condition_of(Opcode test) {
  switch (test) {
    case Opcode::jump_if_at: return Is::equal;
    case Opcode::jump_if_less:
    case Opcode::jump_if_below: return Is::less;
    case Opcode::jump_if_less_equal:
    case Opcode::jump_if_at_most: return Is::at_most;
    case Opcode::jump_if_above: return Is::greater;
    default: return Is::at_least;
  }
}

void compare_floats(Writer& w, Is condition) {
  const Instruction& pc = w.pc();
  const Outcomes to(w);
  const bool has_literal = format_of(pc.plain) == Format::compare_small;
  if (condition == Is::equal) w.jump_if(tag_at(Writer::slot(pc.a)), Is::unequal, number_of(Tag::floating), to.fails);
  if (condition != Is::equal) w.expect(Writer::slot(pc.a), Tag::floating, w.slow());
  w.load(t0, Writer::slot(pc.a));
  has_literal ? w.set(t1, Value::floating(pc.literal.number).as_integer())
              : load_number(w, t1, Writer::slot(pc.branch.other), Tag::floating, w.slow());
  const bool is_mirrored = condition == Is::greater || condition == Is::at_least;
  const bool is_strict = condition == Is::less || condition == Is::greater;
  const Relation order = is_strict ? Relation::float_less : Relation::float_less_equal;
  w.jump_on_floats(is_mirrored ? t1 : t0, condition == Is::equal ? Relation::float_equal : order, is_mirrored ? t0 : t1,
                   to.if_it_holds, to.jumps);
  w.jump(w.next());
}

void compare_numbers(Writer& w) {
  const Instruction& pc = w.pc();
  const Outcomes to(w);
  const Is condition = condition_of(test_of(pc.plain));
  w.expect(Writer::slot(pc.a), Tag::integer, w.out_of_line([&] { compare_floats(w, condition); }));
  if (format_of(pc.plain) == Format::compare_small)
    return w.jump_if(Writer::slot(pc.a), to.taken_on(condition), pc.literal.number, to.jumps);
  w.expect(Writer::slot(pc.branch.other), Tag::integer, w.slow());
  w.load(t0, Writer::slot(pc.a));
  w.jump_if(t0, to.taken_on(condition), Writer::slot(pc.branch.other), to.jumps);
}

// The tags differ, and are in t0 and t1.
void equate_unlike(Writer& w) {
  static_assert((number_of(Tag::integer) | 1) == number_of(Tag::floating));
  w.calculate(Op::bit_or, t0, 1);
  w.jump_if(t0, Is::unequal, number_of(Tag::floating), Outcomes(w).fails);
  w.calculate(Op::bit_or, t1, 1);
  w.jump_if(t1, Is::unequal, t0, Outcomes(w).fails);
  w.jump(w.slow());
}

// They are two objects with the tag in t0, and the left one is in t1.
void equate_objects(Writer& w) {
  const Label fails = Outcomes(w).fails;
  w.jump_if(t0, Is::above, number_of(Tag::userdata), fails);
  w.jump_if(t0, Is::unequal, number_of(Tag::table), w.slow());
  w.jump_if(w.in_state(w.state.shapes.metamethods_in_use), Is::disjoint,
            static_cast<std::int32_t>(bit_of(Metamethod::equal)), fails);
  w.jump_if(PERIGEE_FIELD(t1, Table, metatable), Is::unequal, 0, w.slow());
  w.load(t1, Writer::slot(w.pc().branch.other));
  w.jump_if(PERIGEE_FIELD(t1, Table, metatable), Is::unequal, 0, w.slow());
  w.jump(fails);
}

void equate(Writer& w) {
  const MemOperand left = Writer::slot(w.pc().a);
  const MemOperand right = Writer::slot(w.pc().branch.other);
  const Outcomes to(w);
  w.load(t0, tag_at(left));
  w.load(t1, tag_at(right));
  w.jump_if(t0, Is::unequal, t1, w.out_of_line([&] { equate_unlike(w); }));
  w.jump_if(t0, Is::not_above, number_of(Tag::true_value), to.holds);
  w.jump_if(t0, Is::equal, number_of(Tag::floating), w.slow());
  w.load(t1, left);
  w.jump_if(t1, Is::equal, right, to.holds);
  w.jump_if(t0, Is::above, number_of(Tag::short_string), w.out_of_line([&] { equate_objects(w); }));
  if (!to.if_it_holds) w.jump(to.fails);
}

}  // namespace

void write_arithmetic(Writer& w) {
  const Instruction& pc = w.pc();
  const Format format = format_of(pc.plain);
  const Metamethod operation = info_of(pc.plain).metamethod;
  if (operation == Metamethod::modulo || operation == Metamethod::floor_divide) return divide_integers(w);
  if (pc.plain == Opcode::shift_left_integer || pc.plain == Opcode::shift_right_integer) return shift_by_constant(w);
  const std::optional<Op> on_integers = integer_operation(operation);
  std::optional<Op> on_floats = float_operation(operation);
  if (pc.plain == Opcode::subtract_integer && pc.bits == 0) on_floats = Op::float_add;  // it adds the negated integer
  if (!on_integers || format == Format::binary_float)
    return on_floats ? calculate_floats(w, *on_floats) : w.leave_to(plain_handler(pc.plain));

  const auto try_floats = [&] {
    calculate_floats(w, *on_floats);
    w.jump(w.next());
  };
  load_number(w, t0, Writer::slot(pc.b), Tag::integer, on_floats ? w.out_of_line(try_floats) : w.slow());
  if (format == Format::binary) load_number(w, t1, Writer::slot(pc.c), Tag::integer, w.slow());
  const bool has_doubles = rule::numbers_are_doubles(w.state.dialect);
  if (has_doubles && operation == Metamethod::multiply) expect_narrow_factors(w);
  format == Format::binary ? w.calculate(*on_integers, t0, t1)
                           : w.calculate(*on_integers, t0, static_cast<std::int64_t>(pc.bits));
  if (has_doubles && operation != Metamethod::multiply) expect_safe_sum(w);
  w.store(Writer::slot(pc.a), t0);
  if (pc.a != pc.b) w.store(tag_at(Writer::slot(pc.a)), number_of(Tag::integer));
}

void write_logical_not(Writer& w) {
  const Label is_known = w.new_label();
  w.set(t0, number_of(Tag::false_value));
  w.jump_if(tag_at(Writer::slot(w.pc().b)), Is::above, number_of(Tag::false_value), is_known, Reach::near);
  w.set(t0, number_of(Tag::true_value));
  w.bind(is_known);
  w.store(tag_at(Writer::slot(w.pc().a)), t0);
}

void write_test(Writer& w) {
  const Instruction& pc = w.pc();
  const MemOperand tested = Writer::slot(pc.a);
  const Outcomes to(w);
  if (rule::has_cdata(w.state.dialect) && is_equality_test(pc.plain)) {
    w.jump_if(tag_at(tested), Is::equal, number_of(Tag::userdata), w.slow());
    if (format_of(pc.plain) == Format::compare)
      w.jump_if(tag_at(Writer::slot(pc.branch.other)), Is::equal, number_of(Tag::userdata), w.slow());
  }
  switch (test_of(pc.plain)) {
    case Opcode::jump_if_truthy:
      return w.jump_if(tag_at(tested), to.taken_on(Is::above), number_of(Tag::false_value), to.jumps);
    case Opcode::copy_if_truthy:
      w.jump_if(tag_at(tested), !to.taken_on(Is::above), number_of(Tag::false_value), w.next(), Reach::near);
      w.copy_value(Writer::slot(pc.branch.other), tested);
      return w.jump(to.jumps);
    case Opcode::jump_if_tag:
      return w.jump_if(tag_at(tested), to.taken_on(Is::equal), static_cast<std::int32_t>(pc.bits), to.jumps);
    case Opcode::jump_if_string:
      w.set(t0, static_cast<std::int64_t>(pc.bits));
      w.jump_if(t0, Is::unequal, tested, to.fails, to.if_it_holds ? Reach::near : Reach::conditional);
      return w.jump_if(tag_at(tested), to.taken_on(Is::equal), number_of(Tag::short_string), to.jumps);
    case Opcode::jump_if_equal: return equate(w);
    default: return compare_numbers(w);
  }
}

}  // namespace perigee::jit::baseline
