#include "vm/jit/backend/x64/calculation.h"

#include <cstddef>
#include <stdexcept>

namespace perigee::jit {
namespace {

using Xbyak::Operand;
using Xbyak::Reg64;
using Xbyak::Xmm;
using Xbyak::util::eax;
using Xbyak::util::rax;
using Xbyak::util::rdi;
using Xbyak::util::rdx;
using Xbyak::util::xmm15;

// The rounding modes of vroundsd, without exceptions.
constexpr std::uint8_t toward_minus = 9;
constexpr std::uint8_t toward_plus = 10;

constexpr std::uint64_t sign_bit = std::uint64_t{1} << 63;

template <typename Right>
void apply(Assembler& code, Op op, const Reg64& left, const Right& right) {
  switch (op) {
    case Op::add: return code.add(left, right);
    case Op::subtract: return code.sub(left, right);
    case Op::bit_and: return code.and_(left, right);
    case Op::bit_or: return code.or_(left, right);
    default: return code.xor_(left, right);
  }
}

// For an instruction that overwrites its left operand.
void emit_in_place(Assembler& code, const Node* node) {
  const Node* left = node->inputs[0];
  const Node* right = node->inputs[1];
  Reg64 result = code.word_for(node);
  if (node->op == Op::add && code.is_in_register(left) && code.location_of(left) != code.location_of(node)) {
    const Reg64 start = code.word_in(left, rax);
    if (Assembler::is_immediate(right) || code.is_in_register(right)) {
      code.lea(result, code.ptr[right->is_constant() ? start + static_cast<std::size_t>(right->value())
                                                     : start + code.word_in(right, rdx)]);
      return code.finish(node, result);
    }
  }
  if (node->op == Op::bit_and && right->is(0xffff'ffff)) {
    code.mov(result.cvt32(), code.word_in(left, rax).cvt32());
    return code.finish(node, result);
  }
  if (node->op == Op::multiply && Assembler::is_immediate(right)) {
    code.with_operand(left,
                      [&](const Operand& operand) { code.imul(result, operand, static_cast<int>(right->value())); });
    return code.finish(node, result);
  }
  if (code.location_of(right) == Assembler::location_of(result) && left != right) {
    if (node->op == Op::subtract) {
      result = rax;
    } else {
      std::swap(left, right);
    }
  }
  code.move(result, left);
  if (node->op == Op::multiply) {
    code.with_operand(right, [&](const Operand& operand) { code.imul(result, operand); });
  } else if (Assembler::is_immediate(right)) {
    apply(code, node->op, result, static_cast<std::uint32_t>(right->value()));
  } else {
    code.with_operand(right, [&](const Operand& operand) { apply(code, node->op, result, operand); });
  }
  code.finish(node, result);
}

void emit_shift(Assembler& code, const Node* node) {
  const Reg64 result = code.word_for(node);
  if (node->inputs[1]->is_constant()) {
    const auto distance = static_cast<int>(node->inputs[1]->value());
    code.move(result, node->inputs[0]);
    node->op == Op::shift_left    ? code.shl(result, distance)
    : node->op == Op::shift_right ? code.shr(result, distance)
                                  : code.sar(result, distance);
  } else {
    const Reg64 distance = code.word_in(node->inputs[1], rdx);
    const Reg64 value = code.word_in(node->inputs[0], rax);
    node->op == Op::shift_left    ? code.shlx(result, value, distance)
    : node->op == Op::shift_right ? code.shrx(result, value, distance)
                                  : code.sarx(result, value, distance);
  }
  code.finish(node, result);
}

// For the operations that rearrange the bits of one word.
void emit_rearrangement(Assembler& code, const Node* node) {
  const Reg64 result = code.word_for(node);
  const Reg64 value = code.word_in(node->inputs[0], rax);
  const auto count = static_cast<std::uint8_t>(node->op == Op::byte_swap ? 0 : node->inputs[1]->value());
  switch (node->op) {
    case Op::rotate_right: code.rorx(result, value, count); break;
    case Op::rotate_right_32: code.rorx(result.cvt32(), value.cvt32(), count); break;
    case Op::sign_extend:
      count == 32 ? code.movsxd(result, value.cvt32()) : code.movsx(result, value.changeBit(count));
      break;
    default: code.move(Assembler::location_of(result), Assembler::location_of(value)); code.bswap(result);
  }
  code.finish(node, result);
}

void emit_single_to_float(Assembler& code, const Node* node) {
  const Xmm result = code.float_for(node);
  code.vmovd(result, code.word_in(node->inputs[0], rax).cvt32());
  code.vcvtss2sd(result, result, result);
  code.finish(node, result);
}

void emit_float_to_word(Assembler& code, const Node* node) {
  const Reg64 result = code.word_for(node);
  const Xmm number = code.float_in(node->inputs[0], xmm15);
  if (node->op == Op::float_truncate) {
    code.vcvttsd2si(result, number);
  } else {
    code.vcvtsd2ss(xmm15, number, number);
    code.vmovd(result.cvt32(), xmm15);
  }
  code.finish(node, result);
}

// The processor truncates, which is one too high where the remainder's sign is not the divisor's.
void emit_division(Assembler& code, const Node* node) {
  Xbyak::Label done;
  code.move(rax, node->inputs[0]);
  code.cqo();
  code.with_operand(node->inputs[1], [&](const Operand& divisor) {
    code.idiv(divisor);
    code.test(rdx, rdx);
    code.jz(done, Assembler::T_SHORT);
    if (node->op == Op::floor_divide) {
      code.xor_(rdx, divisor);
      code.sar(rdx, 63);
      code.add(rax, rdx);
    } else {
      code.mov(rax, rdx);
      code.xor_(rax, divisor);
      code.jns(done, Assembler::T_SHORT);
      code.add(rdx, divisor);
    }
  });
  code.L(done);
  code.finish(node, node->op == Op::floor_divide ? rax : rdx);
}

void emit_float_operation(Assembler& code, const Node* node) {
  const Xmm result = code.float_for(node);
  const Xmm left = code.float_in(node->inputs[0], xmm15);
  code.with_operand(node->inputs.size() == 2 ? node->inputs[1] : node->inputs[0], [&](const Operand& right) {
    switch (node->op) {
      case Op::float_add: return code.vaddsd(result, left, right);
      case Op::float_subtract: return code.vsubsd(result, left, right);
      case Op::float_multiply: return code.vmulsd(result, left, right);
      case Op::float_divide: return code.vdivsd(result, left, right);
      case Op::float_lesser: return code.vminsd(result, left, right);
      case Op::float_greater: return code.vmaxsd(result, left, right);
      case Op::float_absolute: return code.vandpd(result, left, code.pooled(~sign_bit));
      case Op::float_negate: return code.vxorpd(result, left, code.pooled(sign_bit));
      case Op::float_sqrt: return code.vsqrtsd(result, left, left);
      default: return code.vroundsd(result, left, left, node->op == Op::float_floor ? toward_minus : toward_plus);
    }
  });
  code.finish(node, result);
}

void emit_load(Assembler& code, const Node* node) {
  const Xbyak::Address address = code.sized(node->width, code.address_of(node));
  if (code.location_of(node).kind == Location::Kind::float_register) return code.vmovsd(code.float_for(node), address);
  const Reg64 result = code.word_for(node);
  if (node->width >= Width::four) {
    code.mov(result.changeBit(static_cast<int>(node->width) * 8), address);
  } else {
    code.movzx(result.cvt32(), address);
  }
  code.finish(node, result);
}

void emit_select(Assembler& code, const Node* node) {
  const Flags flags = emit_comparison(code, node);
  const Reg64 result = code.word_for(node);
  const bool is_swapped = code.location_of(node->inputs[2]) == Assembler::location_of(result);
  const Reg64 chosen = code.word_in(node->inputs[is_swapped ? 3 : 2], rdx);
  code.move(result, node->inputs[is_swapped ? 2 : 3]);
  // cmovcc result, chosen
  code.db(0x48 | result.getIdx() / 8 << 2 | chosen.getIdx() / 8);
  code.db(0x0f);
  code.db(0x40 | static_cast<int>(is_swapped ? opposite(flags) : flags));
  code.db(0xc0 | result.getIdx() % 8 << 3 | chosen.getIdx() % 8);
  code.finish(node, result);
}

void emit_metamethods(Assembler& code, const Node* node) {
  Xbyak::Label done;
  code.move(rax, node->inputs[0]);
  code.test(rax, rax);
  code.jz(done, Assembler::T_SHORT);
  code.mov(rax, code.qword[rax + offsetof(Table, shape)]);
  code.mov(eax, code.dword[rax + offsetof(Shape, metamethods)]);
  code.L(done);
  code.finish(node, rax);
}

void emit_find_entry(Assembler& code, const Node* node) {
  // There is no third scratch register, but the State's register can be borrowed.
  const bool borrows = !code.is_in_register(node->inputs[2]) && !Assembler::is_immediate(node->inputs[2]);
  const Reg64 part = code.word_in(node->inputs[0], rdx);
  code.move(rax, node->inputs[1]);
  if (borrows) code.push(rdi);
  const Reg64 key = borrows || code.is_in_register(node->inputs[2]) ? code.word_in(node->inputs[2], rdi) : rax;

  Xbyak::Label next;
  Xbyak::Label start;
  Xbyak::Label done;
  code.and_(eax, code.dword[part + offsetof(HashPart, bucket_mask)]);
  code.mov(eax, code.dword[part + rax * sizeof(std::uint32_t) + sizeof(HashPart)]);
  code.jmp(start, Assembler::T_SHORT);
  code.L(next);
  code.mov(eax, code.dword[rax + offsetof(HashEntry, next)]);
  code.L(start);
  code.test(eax, eax);
  code.jz(done, Assembler::T_SHORT);
  code.lea(rax, code.ptr[part + rax * sizeof(std::uint64_t)]);
  const Xbyak::Address found = code.qword[rax + offsetof(HashEntry, key_bits)];
  key == rax ? code.cmp(found, static_cast<std::uint32_t>(node->inputs[2]->value())) : code.cmp(found, key);
  code.jne(next, Assembler::T_SHORT);
  code.cmp(code.byte[rax + offsetof(HashEntry, key_tag)], static_cast<std::uint32_t>(node->key_tag()));
  code.jne(next, Assembler::T_SHORT);
  code.L(done);
  if (borrows) code.pop(rdi);
  code.finish(node, rax);
}

// With the operands swapped, "less" is "above", which is false for a NaN.
Flags compare_floats(Assembler& code, Relation relation, const Node* left, const Node* right) {
  const Xmm second = code.float_in(right, xmm15);
  if (relation != Relation::float_equal) {
    code.with_operand(left, [&](const Operand& first) { code.vucomisd(second, first); });
    return relation == Relation::float_less ? Flags::above : Flags::above_equal;
  }
  code.with_operand(left, [&](const Operand& first) { code.vcmpeqsd(xmm15, second, first); });
  code.vmovd(eax, xmm15);
  code.test(eax, eax);
  return Flags::not_equal;
}

Flags compare_words(Assembler& code, Relation relation, const Node* left, const Node* right) {
  const bool is_swapped = left->is_constant() || right->is_folded;
  if (is_swapped) std::swap(left, right);
  const auto compare = [&](const Operand& first) {
    const bool is_test = relation == Relation::disjoint;
    if (Assembler::is_immediate(right)) {
      const auto immediate = static_cast<std::uint32_t>(right->value());
      if (immediate == 0 && first.isREG() && !is_test) return code.test(first, first.getReg());
      return is_test ? code.test(first, immediate) : code.cmp(first, immediate);
    }
    if (first.isREG() && !is_test)
      return code.with_operand(right, [&](const Operand& second) { code.cmp(first, second); });
    const Reg64 second = code.word_in(right, rdx);
    is_test ? code.test(first, second) : code.cmp(first, second);
  };
  if (left->is_folded) {
    compare(code.sized(left->width, code.address_of(left)));
  } else {
    code.with_operand(left, compare);
  }
  if (relation == Relation::less) return is_swapped ? Flags::greater : Flags::less;
  if (relation == Relation::below) return is_swapped ? Flags::above : Flags::below;
  return Flags::equal;
}

}  // namespace

void emit_calculation(Assembler& code, const Node* node) {
  switch (node->op) {
    case Op::load: return emit_load(code, node);
    case Op::address:
      code.lea(code.word_for(node), code.ptr[code.address_of(node)]);
      return code.finish(node, code.word_for(node));
    case Op::multiply_high:
      code.move(rdx, node->inputs[1]);
      code.mulx(code.word_for(node), code.word_for(node), code.word_in(node->inputs[0], rax));
      return code.finish(node, code.word_for(node));
    case Op::floor_divide:
    case Op::floor_modulo: return emit_division(code, node);
    case Op::shift_left:
    case Op::shift_right:
    case Op::shift_right_signed: return emit_shift(code, node);
    case Op::sign_extend:
    case Op::rotate_right:
    case Op::rotate_right_32:
    case Op::byte_swap: return emit_rearrangement(code, node);
    case Op::single_to_float: return emit_single_to_float(code, node);
    case Op::float_truncate:
    case Op::float_to_single: return emit_float_to_word(code, node);
    case Op::integer_to_float:
      code.vxorps(xmm15, xmm15, xmm15);  // or the conversion would wait for its old contents
      code.vcvtsi2sd(code.float_for(node), xmm15, code.word_in(node->inputs[0], rax));
      return code.finish(node, code.float_for(node));
    case Op::bits_to_float:
    case Op::float_to_bits: return code.move(code.location_of(node), node->inputs[0]);
    case Op::select: return emit_select(code, node);
    case Op::find_entry: return emit_find_entry(code, node);
    case Op::metamethods: return emit_metamethods(code, node);
    case Op::add:
    case Op::subtract:
    case Op::multiply:
    case Op::bit_and:
    case Op::bit_or:
    case Op::bit_xor: return emit_in_place(code, node);
    case Op::float_add:
    case Op::float_subtract:
    case Op::float_multiply:
    case Op::float_divide:
    case Op::float_lesser:
    case Op::float_greater:
    case Op::float_absolute:
    case Op::float_negate:
    case Op::float_sqrt:
    case Op::float_floor:
    case Op::float_ceil: return emit_float_operation(code, node);
    default: throw std::logic_error("the back end lacks the operation " + std::string(info_of(node->op).name));
  }
}

Flags emit_comparison(Assembler& code, const Node* node) {
  const Relation relation = node->test.relation;
  const Flags flags =
      (compares_floats(relation) ? compare_floats : compare_words)(code, relation, node->inputs[0], node->inputs[1]);
  return node->test.is_negated ? opposite(flags) : flags;
}

}  // namespace perigee::jit
