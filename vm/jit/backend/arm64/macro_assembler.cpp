// Baseline code for arm64.
#include "vm/jit/backend/macro_assembler.h"

#include "vm/jit/backend/arm64/encoder.h"

namespace perigee::jit {
namespace {

using namespace a64;  // NOLINT(google-build-using-namespace): this file is all about them

constexpr X x_of(Reg reg) { return static_cast<X>(reg); }

// For what an instruction cannot hold.
constexpr X spare_address{16};
constexpr X spare_operand{17};
constexpr X spare_value{15};
// A thunk keeps these across its call, in registers that C++ preserves. Nothing else in baseline code uses them.
constexpr X kept_state{19};
constexpr X kept_base{20};
constexpr X kept_pc{21};
constexpr X kept_return{22};  // where the last Handler of the chain returns to
constexpr X kept_site{23};

constexpr Condition condition_of(Is condition) {
  using enum Condition;
  constexpr std::array conditions = {eq, ne, lt, ge, le, gt, lo, hs, ls, hi, eq, ne};
  return conditions[static_cast<std::size_t>(condition)];
}

void emit(Sections& code, Word word) {
  std::uint8_t* start = code.cursor();
  std::memcpy(start, &word, sizeof word);
  code.advance_to(start + sizeof word);
}

void emit_jump(Sections& code, Relative instruction, Sections::Label target) {
  code.note_jump(target, instruction.bit_count == b().bit_count ? Sections::Reach::far : Sections::Reach::conditional);
  emit(code, instruction.opcode);
}

X constant_in(Sections& code, X to, std::int64_t constant) {
  constexpr int part_bits = 16;
  const auto part = [&](int position) { return static_cast<std::uint16_t>(constant >> position); };
  const bool is_negative = constant < 0;
  emit(code, is_negative ? encode(MoveWide::movn, to, static_cast<std::uint16_t>(~part(0)), 0)
                         : encode(MoveWide::movz, to, part(0), 0));
  for (int position = part_bits; position < 64; position += part_bits) {
    if (part(position) != (is_negative ? UINT16_MAX : 0))
      emit(code, encode(MoveWide::movk, to, part(position), position));
  }
  return to;
}

void add_constant(Sections& code, Arithmetic operation, X to, X from, std::int64_t constant) {
  const auto opposite_operation = static_cast<Arithmetic>(static_cast<Word>(operation) ^ 0x4000'0000);
  if (const auto immediate = ArithmeticImmediate::of(constant))
    return emit(code, encode(operation, to, from, *immediate));
  if (const auto negated = ArithmeticImmediate::of(0 - static_cast<std::uint64_t>(constant)))
    return emit(code, encode(opposite_operation, to, from, *negated));
  emit(code, encode(operation, to, from, constant_in(code, spare_operand, constant)));
}

void combine_with_constant(Sections& code, Logic operation, X to, X from, std::int64_t constant) {
  if (const auto mask = LogicalImmediate::of(constant)) return emit(code, encode(operation, to, from, *mask));
  emit(code, encode(operation, to, from, constant_in(code, spare_operand, constant)));
}

constexpr Logic logic_of(Op op) { return op == Op::bit_and ? Logic::and_ : op == Op::bit_or ? Logic::orr : Logic::eor; }

// The operand's address without its offset.
X start_of(Sections& code, MemOperand operand) {
  if (!operand.index) return x_of(operand.start);
  const Shifted index(x_of(*operand.index), Shift::lsl, std::countr_zero(static_cast<unsigned>(operand.width)));
  emit(code, encode(Arithmetic::add, spare_address, x_of(operand.start), index));
  return spare_address;
}

void access(Sections& code, Access instruction, MemOperand operand) {
  if (operand.index && operand.offset == 0)
    return emit(code, instruction.at(x_of(operand.start), x_of(*operand.index), true));
  const X start = start_of(code, operand);
  emit(code, instruction.reaches(operand.offset)
                 ? instruction.at(start, operand.offset)
                 : instruction.at(start, constant_in(code, spare_operand, operand.offset), false));
}

X value_of(Sections& code, MemOperand operand) {
  access(code, ldr(spare_value, static_cast<Word>(operand.width)), operand);
  return spare_value;
}

void compare_and_jump(Sections& code, X left, Is condition, X right, Sections::Label target) {
  emit(code, tests_bits(condition) ? encode(Logic::ands, X::zero, left, right)
                                   : encode(Arithmetic::subs, X::zero, left, right));
  emit_jump(code, b(condition_of(condition)), target);
}

void compare_and_jump(Sections& code, X left, Is condition, std::int64_t right, Sections::Label target) {
  if (right == 0 && (condition == Is::equal || condition == Is::unequal))
    return emit_jump(code, condition == Is::equal ? cbz(left) : cbnz(left), target);
  tests_bits(condition) ? combine_with_constant(code, Logic::ands, X::zero, left, right)
                        : add_constant(code, Arithmetic::subs, X::zero, left, right);
  emit_jump(code, b(condition_of(condition)), target);
}

void move_to_floats(Sections& code, Reg first, Reg second) {
  emit(code, fmov(D{0}, x_of(first)));
  emit(code, fmov(D{1}, x_of(second)));
}

}  // namespace

void MacroAssembler::set(Reg to, std::int64_t constant) { constant_in(*this, x_of(to), constant); }

void MacroAssembler::copy(Reg to, Reg from) { emit(*this, mov(x_of(to), x_of(from))); }

void MacroAssembler::load(Reg to, MemOperand from) {
  access(*this, ldr(x_of(to), static_cast<Word>(from.width)), from);
}

void MacroAssembler::load_address(Reg to, MemOperand of) {
  add_constant(*this, Arithmetic::add, x_of(to), start_of(*this, of), of.offset);
}

void MacroAssembler::store(MemOperand to, Reg from) { access(*this, str(x_of(from), static_cast<Word>(to.width)), to); }

void MacroAssembler::store(MemOperand to, std::int64_t constant) {
  const X value = constant == 0 ? X::zero : constant_in(*this, spare_value, constant);
  access(*this, str(value, static_cast<Word>(to.width)), to);
}

void MacroAssembler::calculate(Op op, Reg target, Reg operand) {
  const X x = x_of(target);
  switch (op) {
    case Op::add: return emit(*this, encode(Arithmetic::add, x, x, x_of(operand)));
    case Op::subtract: return emit(*this, encode(Arithmetic::sub, x, x, x_of(operand)));
    case Op::multiply: return emit(*this, madd(x, x, x_of(operand), X::zero));
    default: return emit(*this, encode(logic_of(op), x, x, x_of(operand)));
  }
}

void MacroAssembler::calculate(Op op, Reg target, std::int64_t operand) {
  const X x = x_of(target);
  switch (op) {
    case Op::add: return add_constant(*this, Arithmetic::add, x, x, operand);
    case Op::subtract: return add_constant(*this, Arithmetic::sub, x, x, operand);
    case Op::multiply: return emit(*this, madd(x, x, constant_in(*this, spare_operand, operand), X::zero));
    case Op::shift_left: return emit(*this, mov(x, {x, Shift::lsl, static_cast<int>(operand)}));
    case Op::shift_right: return emit(*this, mov(x, {x, Shift::lsr, static_cast<int>(operand)}));
    default: return combine_with_constant(*this, logic_of(op), x, x, operand);
  }
}

void MacroAssembler::multiply(Reg to, Reg from, std::int32_t constant) {
  emit(*this, madd(x_of(to), x_of(from), constant_in(*this, spare_operand, constant), X::zero));
}

void MacroAssembler::divide() {
  const X dividend = x_of(Reg::t0);
  emit(*this, sdiv(spare_value, dividend, x_of(Reg::t1)));
  emit(*this, msub(x_of(Reg::pc), spare_value, x_of(Reg::t1), dividend));
  emit(*this, mov(dividend, spare_value));
}

void MacroAssembler::add(Reg target, MemOperand word) {
  emit(*this, encode(Arithmetic::add, x_of(target), x_of(target), value_of(*this, word)));
}

void MacroAssembler::add_or_jump(Reg target, Reg operand, Label on_overflow) {
  emit(*this, encode(Arithmetic::adds, x_of(target), x_of(target), x_of(operand)));
  emit_jump(*this, b(Condition::vs), on_overflow);
}

void MacroAssembler::count_down(MemOperand counter, Label on_expiry) {
  add_constant(*this, Arithmetic::sub, spare_value, value_of(*this, counter), 1);
  access(*this, str(spare_value, static_cast<Word>(counter.width)), counter);
  compare_and_jump(*this, spare_value, Is::overlapping, std::int64_t{1} << 31, on_expiry);
}

void MacroAssembler::calculate_floats(Op op, Reg target, Reg operand) {
  using enum FloatBinary;
  move_to_floats(*this, target, operand);
  const FloatBinary operation = op == Op::float_add        ? fadd
                                : op == Op::float_multiply ? fmul
                                : op == Op::float_subtract ? fsub
                                                           : fdiv;
  emit(*this, encode(operation, D{0}, D{0}, D{1}));
  emit(*this, fmov(x_of(target), D{0}));
}

// None of these three conditions holds for a NaN.
void MacroAssembler::jump_on_floats(Reg left, Relation relation, Reg right, bool if_it_holds, Label target) {
  using enum Condition;
  move_to_floats(*this, left, right);
  emit(*this, fcmp(D{0}, D{1}));
  const Condition holds = relation == Relation::float_equal ? eq : relation == Relation::float_less ? mi : ls;
  emit_jump(*this, b(if_it_holds ? holds : opposite(holds)), target);
}

void MacroAssembler::jump(Label target, Reach /*reach*/) { emit_jump(*this, b(), target); }

void MacroAssembler::jump_if(Reg left, Is condition, Reg right, Label target, Reach /*reach*/) {
  compare_and_jump(*this, x_of(left), condition, x_of(right), target);
}

void MacroAssembler::jump_if(Reg left, Is condition, MemOperand word, Label target, Reach /*reach*/) {
  compare_and_jump(*this, x_of(left), condition, value_of(*this, word), target);
}

void MacroAssembler::jump_if(Reg left, Is condition, std::int64_t right, Label target, Reach /*reach*/) {
  compare_and_jump(*this, x_of(left), condition, right, target);
}

void MacroAssembler::jump_if(MemOperand left, Is condition, std::int32_t right, Label target, Reach /*reach*/) {
  compare_and_jump(*this, value_of(*this, left), condition, right, target);
}

// Where branch targets are checked, a C++ function accepts a jump only through x16 or x17.
void MacroAssembler::jump_to(Reg handler) {
  emit(*this, mov(spare_address, x_of(handler)));
  emit(*this, br(spare_address));
}

void MacroAssembler::jump_to(Handler handler) {
  emit(*this, br(constant_in(*this, spare_address, reinterpret_cast<std::intptr_t>(handler))));
}

void MacroAssembler::write_thunk(RuntimeCall call) {
  const std::array kept = {std::pair(kept_state, x_of(Reg::state)), std::pair(kept_base, x_of(Reg::base)),
                           std::pair(kept_pc, x_of(Reg::pc)), std::pair(kept_site, X::link)};
  for (const auto& [keeper, source] : kept) emit(*this, mov(keeper, source));
  emit(*this, blr(constant_in(*this, spare_address, reinterpret_cast<std::intptr_t>(call))));
  emit(*this, mov(spare_address, X{0}));
  for (const auto& [keeper, source] : std::span(kept).first(3)) emit(*this, mov(source, keeper));
  emit(*this, mov(X::link, kept_return));
  emit(*this, cbnz(spare_address).to(2 * sizeof(Word)));
  emit(*this, ret(kept_site));
  emit(*this, br(spare_address));
}

void MacroAssembler::call_thunk(Label thunk) {
  emit(*this, mov(kept_return, X::link));
  emit_jump(*this, bl(), thunk);
}

std::vector<std::uint8_t> MacroAssembler::finish() const {
  std::vector<std::uint8_t> code = join();
  for (const Jump& jump : jumps()) {
    const std::int64_t distance = std::int64_t{offset_of(jump.target)} - offset_of(jump);
    Relative instruction = jump.reach == Reach::far ? b() : b(Condition::eq);
    if (!instruction.reaches(distance)) return {};
    std::memcpy(&instruction.opcode, &code[offset_of(jump)], sizeof(Word));
    const Word word = instruction.to(distance);
    std::memcpy(&code[offset_of(jump)], &word, sizeof word);
  }
  return code;
}

}  // namespace perigee::jit
