#include "vm/jit/backend/arm64/calculation.h"

#include <cstddef>
#include <cstdlib>
#include <stdexcept>

namespace perigee::jit::a64 {
namespace {

Shift shift_of(Op op) {
  if (op == Op::shift_left) return Shift::lsl;
  return op == Op::shift_right ? Shift::lsr : Shift::asr;
}

// The second operand of an addition or a logical operation. May use x17.
Shifted shifted_operand(Assembler& code, const Node* node) {
  if (!node->is_folded) return code.word_in(node, x17);
  return {code.word_in(node->inputs[0], x17), shift_of(node->op), static_cast<int>(node->inputs[1]->value())};
}

// The inputs of a node with a folded one last.
std::pair<const Node*, const Node*> operands_of(const Node* node) {
  const Node* left = node->inputs[0];
  const Node* right = node->inputs[1];
  return left->is_folded ? std::pair(right, left) : std::pair(left, right);
}

void emit_sum(Assembler& code, const Node* node, X result) {
  const auto [left, right] = operands_of(node);
  const bool adds = node->op == Op::add;
  if (adds && right->is_constant()) return code.add_constant(result, code.word_in(left, x16), right->value());
  const X start = code.word_or_zero_in(left, x16);
  if (!right->is_folded || right->op != Op::multiply)
    return code.emit(encode(adds ? Arithmetic::add : Arithmetic::sub, result, start, shifted_operand(code, right)));
  const X factor = code.word_in(right->inputs[0], x17);
  code.emit((adds ? madd : msub)(result, factor, code.word_in(right->inputs[1], x2), start));
}

void emit_logic(Assembler& code, Logic operation, const Node* node, X result) {
  const auto [left, right] = operands_of(node);
  const X first = code.word_in(left, x16);
  if (right->is_constant()) return code.apply_mask(operation, result, first, right->value());
  code.emit(encode(operation, result, first, shifted_operand(code, right)));
}

void emit_shift(Assembler& code, const Node* node, X result) {
  const X value = code.word_in(node->inputs[0], x16);
  const Node* distance = node->inputs[1];
  code.emit(distance->is_constant() ? mov(result, {value, shift_of(node->op), static_cast<int>(distance->value())})
                                    : encode(shift_of(node->op), result, value, code.word_in(distance, x17)));
}

// The processor truncates, which is one too high where there is a remainder whose sign is not the divisor's.
void emit_division(Assembler& code, const Node* node, X result) {
  const X dividend = code.word_in(node->inputs[0], x16);
  const X divisor = code.word_in(node->inputs[1], x17);
  code.emit(sdiv(x2, dividend, divisor));
  code.emit(msub(x16, x2, divisor, dividend));
  if (node->op == Op::floor_divide) {
    code.compare(x16, 0);
    code.emit(encode(Logic::eor, x16, x16, divisor));
    code.emit(csel(x16, x16, X::zero, Condition::ne));
    return code.emit(encode(Arithmetic::add, result, x2, {x16, Shift::asr, 63}));
  }
  code.emit(encode(Logic::eor, x2, x16, divisor));
  code.emit(encode(Logic::and_, x2, divisor, {x2, Shift::asr, 63}));
  code.emit(encode(Arithmetic::add, x2, x2, x16));
  code.compare(x16, 0);
  code.emit(csel(result, x2, X::zero, Condition::ne));
}

// Less is `mi` and at most is `ls`, as those are false for a NaN.
Condition compare_floats(Assembler& code, Relation relation, const Node* left, const Node* right) {
  const bool is_swapped = left->is(0);
  if (is_swapped) std::swap(left, right);
  const D first = code.float_in(left, d30);
  code.emit(right->is(0) ? fcmp_zero(first) : fcmp(first, code.float_in(right, d31)));
  if (relation == Relation::float_less) return is_swapped ? Condition::gt : Condition::mi;
  if (relation == Relation::float_less_equal) return is_swapped ? Condition::ge : Condition::ls;
  return Condition::eq;
}

Condition compare_words(Assembler& code, Relation relation, const Node* left, const Node* right) {
  const bool is_swapped = left->is_constant();
  if (is_swapped) std::swap(left, right);
  const X first = code.word_in(left, x16);
  if (relation == Relation::disjoint) {
    right->is_constant() ? code.apply_mask(Logic::ands, X::zero, first, right->value())
                         : code.emit(encode(Logic::ands, X::zero, first, code.word_in(right, x17)));
  } else {
    right->is_constant() ? code.compare(first, right->value())
                         : code.emit(encode(Arithmetic::subs, X::zero, first, code.word_in(right, x17)));
  }
  if (relation == Relation::less) return is_swapped ? Condition::gt : Condition::lt;
  if (relation == Relation::below) return is_swapped ? Condition::hi : Condition::lo;
  return Condition::eq;
}

Condition set_flags(Assembler& code, const Node* node) {
  const Relation relation = node->test.relation;
  const Condition condition =
      (compares_floats(relation) ? compare_floats : compare_words)(code, relation, node->inputs[0], node->inputs[1]);
  return node->test.is_negated ? opposite(condition) : condition;
}

// A test for zero, for the sign or for one bit is part of the branch itself.
std::optional<Relative> branch_without_flags(Assembler& code, Relation relation, const Node* left, const Node* right) {
  if (!right->is_constant()) return std::nullopt;
  const auto bits = static_cast<std::uint64_t>(right->value());
  if (relation == Relation::equal && bits == 0) return cbz(code.word_in(left, x16));
  if (relation == Relation::less && bits == 0) return tbnz(code.word_in(left, x16), 63);
  if (relation == Relation::disjoint && std::has_single_bit(bits))
    return tbz(code.word_in(left, x16), std::countr_zero(bits));
  return std::nullopt;
}

void emit_select(Assembler& code, const Node* node, X result) {
  const Condition condition = set_flags(code, node);
  const X chosen = code.word_or_zero_in(node->inputs[2], x16);
  code.emit(csel(result, chosen, code.word_or_zero_in(node->inputs[3], x17), condition));
}

// The address of a node without its offset, in `spare` unless it is in a register already. May use x2.
X start_of(Assembler& code, const Node* node, X spare) {
  const X start = code.word_in(node->inputs[0], x16);
  if (!node->has_index()) return start;
  const Shifted index(code.word_in(node->inputs[1], x2), Shift::lsl, std::countr_zero(node->scale));
  code.emit(encode(Arithmetic::add, spare, start, index));
  return spare;
}

void emit_address(Assembler& code, const Node* node, X result) {
  const X start = start_of(code, node, result);
  if (node->offset() != 0 || start != result) code.add_constant(result, start, node->offset());
}

void emit_metamethods(Assembler& code, const Node* node) {
  Label done;
  code.move(Assembler::location_of(x16), node->inputs[0]);
  code.jump_if(cbz(x16), done);
  code.emit(ldr(x16).at(x16, offsetof(Table, shape)));
  code.emit(ldr(x16, sizeof(Shape::metamethods)).at(x16, offsetof(Shape, metamethods)));
  code.bind(done);
  code.finish(node, x16);
}

// x16 walks the chain, and x17 takes what is compared.
void emit_find_entry(Assembler& code, const Node* node) {
  const Node* part = node->inputs[0];
  Label next;
  Label start;
  Label done;
  const X header = code.word_in(part, x2);
  code.emit(ldr(x17, sizeof(HashPart::bucket_mask)).at(header, offsetof(HashPart, bucket_mask)));
  code.emit(encode(Logic::and_, x16, x17, code.word_in(node->inputs[1], x16)));
  code.emit(encode(Arithmetic::add, x16, header, {x16, Shift::lsl, std::countr_zero(sizeof(std::uint32_t))}));
  code.emit(ldr(x16, sizeof(std::uint32_t)).at(x16, sizeof(HashPart)));
  code.jump(start);
  code.bind(next);
  code.emit(ldr(x16, sizeof(HashEntry::next)).at(x16, offsetof(HashEntry, next)));
  code.bind(start);
  code.jump_if(cbz(x16), done);
  code.emit(
      encode(Arithmetic::add, x16, code.word_in(part, x2), {x16, Shift::lsl, std::countr_zero(sizeof(std::uint64_t))}));
  code.emit(ldr(x17).at(x16, offsetof(HashEntry, key_bits)));
  code.emit(encode(Arithmetic::subs, X::zero, x17, code.word_or_zero_in(node->inputs[2], x2)));
  code.jump_if(b(Condition::ne), next);
  code.emit(ldr(x17, sizeof(HashEntry::key_tag)).at(x16, offsetof(HashEntry, key_tag)));
  code.compare(x17, static_cast<std::int64_t>(node->key_tag()));
  code.jump_if(b(Condition::ne), next);
  code.bind(done);
  code.finish(node, x16);
}

void emit_load(Assembler& code, const Node* node) {
  if (code.location_of(node).kind == Location::Kind::float_register)
    return emit_access(code, ldr(code.float_for(node)), node);
  emit_access(code, ldr(code.word_for(node), static_cast<Word>(node->width)), node);
  code.finish(node, code.word_for(node));
}

[[noreturn]] void fail_on(Op op) {
  throw std::logic_error("the back end lacks the operation " + std::string(info_of(op).name));
}

void emit_word_operation(Assembler& code, const Node* node, X result) {
  const auto input = [&](std::size_t index) { return code.word_in(node->inputs[index], index == 0 ? x16 : x17); };
  const auto count = [&] { return static_cast<Word>(node->inputs[1]->value()); };
  switch (node->op) {
    case Op::address: return emit_address(code, node, result);
    case Op::add:
    case Op::subtract: return emit_sum(code, node, result);
    case Op::multiply: return code.emit(madd(result, input(0), input(1), X::zero));
    case Op::multiply_high: return code.emit(umulh(result, input(0), input(1)));
    case Op::floor_divide:
    case Op::floor_modulo: return emit_division(code, node, result);
    case Op::bit_and: return emit_logic(code, Logic::and_, node, result);
    case Op::bit_or: return emit_logic(code, Logic::orr, node, result);
    case Op::bit_xor: return emit_logic(code, Logic::eor, node, result);
    case Op::shift_left:
    case Op::shift_right:
    case Op::shift_right_signed: return emit_shift(code, node, result);
    case Op::sign_extend: return code.emit(sxt(result, input(0), count()));
    case Op::rotate_right: return code.emit(ror(result, input(0), count()));
    case Op::rotate_right_32: return code.emit(ror_32(result, input(0), count()));
    case Op::byte_swap: return code.emit(rev(result, input(0)));
    case Op::float_truncate: return code.emit(fcvtzs(result, code.float_in(node->inputs[0], d30)));
    case Op::float_to_single:
      code.emit(encode(FloatUnary::fcvt_to_single, d31, code.float_in(node->inputs[0], d30)));
      return code.emit(fmov(result, d31));
    case Op::select: return emit_select(code, node, result);
    default: fail_on(node->op);
  }
}

void emit_float_operation(Assembler& code, const Node* node, D result) {
  if (node->op == Op::integer_to_float) return code.emit(scvtf(result, code.word_in(node->inputs[0], x16)));
  if (node->op == Op::single_to_float) {
    code.emit(fmov(result, code.word_in(node->inputs[0], x16)));
    return code.emit(encode(FloatUnary::fcvt_from_single, result, result));
  }
  const D left = code.float_in(node->inputs[0], d30);
  const D right = node->inputs.size() == 2 ? code.float_in(node->inputs[1], d31) : left;
  switch (node->op) {
    case Op::float_add: return code.emit(encode(FloatBinary::fadd, result, left, right));
    case Op::float_subtract: return code.emit(encode(FloatBinary::fsub, result, left, right));
    case Op::float_multiply: return code.emit(encode(FloatBinary::fmul, result, left, right));
    case Op::float_divide: return code.emit(encode(FloatBinary::fdiv, result, left, right));
    case Op::float_absolute: return code.emit(encode(FloatUnary::fabs, result, left));
    case Op::float_negate: return code.emit(encode(FloatUnary::fneg, result, left));
    case Op::float_sqrt: return code.emit(encode(FloatUnary::fsqrt, result, left));
    case Op::float_floor: return code.emit(encode(FloatUnary::frintm, result, left));
    case Op::float_ceil: return code.emit(encode(FloatUnary::frintp, result, left));
    case Op::float_lesser:
    case Op::float_greater:  // fmin and fmax have other rules for NaN and for the two zeros
      code.emit(fcmp(left, right));
      return code.emit(fcsel(result, left, right, node->op == Op::float_lesser ? Condition::mi : Condition::gt));
    default: fail_on(node->op);
  }
}

}  // namespace

void emit_calculation(Assembler& code, const Node* node) {
  switch (node->op) {
    case Op::load: return emit_load(code, node);
    case Op::bits_to_float:
    case Op::float_to_bits: return code.move(code.location_of(node), node->inputs[0]);
    case Op::find_entry: return emit_find_entry(code, node);
    case Op::metamethods: return emit_metamethods(code, node);
    default: break;
  }
  if (node->rep == Rep::floating) {
    emit_float_operation(code, node, code.float_for(node));
    code.finish(node, code.float_for(node));
  } else {
    emit_word_operation(code, node, code.word_for(node));
    code.finish(node, code.word_for(node));
  }
}

Relative emit_comparison(Assembler& code, const Node* node) {
  if (const auto branch = branch_without_flags(code, node->test.relation, node->inputs[0], node->inputs[1]))
    return node->test.is_negated ? branch->inverted() : *branch;
  return b(set_flags(code, node));
}

void emit_access(Assembler& code, Access what, const Node* node) {
  const bool is_scaled = node->scale != 1;
  if (!node->has_index() || node->offset() != 0 || (is_scaled && node->scale != what.size()))
    return code.access(what, start_of(code, node, x16), node->offset());
  const X start = code.word_in(node->inputs[0], x16);
  code.emit(what.at(start, code.word_in(node->inputs[1], x2), is_scaled));
}

void emit_store(Assembler& code, const Node* node) {
  const Node* value = node->inputs.back();
  const Location location = code.location_of(value);
  if (location.kind == Location::Kind::float_register) return emit_access(code, str(D{location.index}), node);
  emit_access(code, str(code.word_or_zero_in(value, x17), static_cast<Word>(node->width)), node);
}

bool try_to_emit_pair(Assembler& code, const Node* first, const Node* second) {
  const bool stores = first->op == Op::store;
  if (first->op != second->op || (!stores && first->op != Op::load)) return false;
  if (first->width != Width::word || second->width != Width::word || first->has_index() || second->has_index())
    return false;
  if (first->offset() > second->offset()) std::swap(first, second);
  const std::int64_t offset = first->offset();
  if (first->inputs[0] != second->inputs[0] || second->offset() != offset + 8 || !PairAccess::reaches(offset))
    return false;

  const Location one = code.location_of(stores ? first->inputs.back() : first);
  const Location other = code.location_of(stores ? second->inputs.back() : second);
  const bool are_floats = one.kind == Location::Kind::float_register;
  if (are_floats != (other.kind == Location::Kind::float_register)) return false;
  if (!stores && (!code.is_in_register(first) || !code.is_in_register(second) || one == other)) return false;

  const X start = code.word_in(first->inputs[0], x16);
  if (are_floats) {
    const D low{one.index};
    const D high{other.index};
    code.emit((stores ? stp(low, high) : ldp(low, high)).at(start, offset));
  } else if (stores) {
    const X low = code.word_or_zero_in(first->inputs.back(), x17);
    code.emit(stp(low, code.word_or_zero_in(second->inputs.back(), x2)).at(start, offset));
  } else {
    code.emit(ldp(X{one.index}, X{other.index}).at(start, offset));
  }
  return true;
}

}  // namespace perigee::jit::a64
