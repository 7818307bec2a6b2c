#include "vm/jit/backend/x64/assembler.h"

#include <algorithm>
#include <array>
#include <cstring>

namespace perigee::jit {
namespace {

// The saved registers, the State and the base, and padding: code runs one word below a 16-byte boundary.
std::uint32_t save_area_size(std::size_t count) { return static_cast<std::uint32_t>(((count + 2) | 1) * 8); }

}  // namespace

Location Assembler::location_of(const Node* node) const {
  if (node->op == Op::state) return location_of(rdi);
  return node->op == Op::base ? location_of(rsi) : allocation_.location_of(node);
}

bool Assembler::is_in_register(const Node* node) const {
  const Location::Kind kind = location_of(node).kind;
  return kind == Location::Kind::word_register || kind == Location::Kind::float_register;
}

Xbyak::Address Assembler::sized(Width width, const Xbyak::RegExp& address) {
  switch (width) {
    case Width::byte: return byte[address];
    case Width::two: return word[address];
    case Width::four: return dword[address];
    default: return qword[address];
  }
}

Xbyak::Address Assembler::pooled(std::uint64_t constant) {
  const auto found = std::ranges::find_if(pool_, [&](const auto& entry) { return entry.first == constant; });
  auto& entry = found != pool_.end() ? *found : pool_.emplace_back();
  entry.first = constant;
  return qword[rip + entry.second];
}

void Assembler::emit_constant_pool() {
  while (getSize() % 8 != 0) int3();
  for (auto& [constant, label] : pool_) {
    L(label);
    dq(constant);
  }
  dq(0);  // an operation on the bits of a float reads two words
}

Assembler::Reg64 Assembler::word_in(const Node* node, const Reg64& spare) {
  if (is_in_register(node)) return Reg64(location_of(node).index);
  move(spare, node);
  return spare;
}

Assembler::Xmm Assembler::float_in(const Node* node, const Xmm& spare) {
  if (is_in_register(node)) return Xmm(location_of(node).index);
  move(spare, node);
  return spare;
}

Xbyak::RegExp Assembler::address_of(const Node* node) {
  const auto displacement = static_cast<std::size_t>(node->offset());
  if (const Node* object = node->inputs[0]; !node->has_index() && object->is_constant()) {
    if (const std::size_t absolute = object->value() + displacement; absolute <= INT32_MAX) return absolute;
  }
  const Reg64 start = word_in(node->inputs[0], rax);
  if (!node->has_index()) return start + displacement;
  if (is_in_register(node->inputs[1])) return start + word_in(node->inputs[1], rdx) * node->scale + displacement;
  lea(rax, ptr[start + word_in(node->inputs[1], rdx) * node->scale]);
  return rax + displacement;
}

void Assembler::move(Location to, Location from) {
  using enum Location::Kind;
  if (to == from || to.kind == none) return;
  const auto slot = [this](Location location) { return scratch_word(scratch::spill_slots + location.index); };
  if (to.kind == word_register) {
    if (from.kind == word_register) return mov(Reg64(to.index), Reg64(from.index));
    return from.kind == float_register ? vmovq(Reg64(to.index), Xmm(from.index)) : mov(Reg64(to.index), slot(from));
  }
  if (to.kind == float_register) {
    if (from.kind == word_register) return vmovq(Xmm(to.index), Reg64(from.index));
    return from.kind == float_register ? vmovaps(Xmm(to.index), Xmm(from.index)) : vmovsd(Xmm(to.index), slot(from));
  }
  if (from.kind == float_register) return vmovsd(slot(to), Xmm(from.index));
  if (from.kind == spill_slot) mov(rax, slot(from));
  mov(slot(to), from.kind == spill_slot ? rax : Reg64(from.index));
}

void Assembler::move(Location to, const Node* from) {
  if (!from->is_constant()) return move(to, location_of(from));
  if (to.kind == Location::Kind::word_register) return mov(Reg64(to.index), from->value());
  if (to.kind == Location::Kind::float_register) return vmovsd(Xmm(to.index), pooled(from->value()));
  if (is_immediate(from)) return mov(scratch_word(scratch::spill_slots + to.index), from->value());
  mov(rax, from->value());
  move(to, location_of(rax));
}

void Assembler::store(Width width, const Xbyak::RegExp& address, const Node* value) {
  if (is_immediate(value)) return mov(sized(width, address), value->value());
  if (location_of(value).kind == Location::Kind::float_register)
    return vmovsd(qword[address], Xmm(location_of(value).index));
  mov(sized(width, address), word_in(value, rdx).changeBit(static_cast<int>(width) * 8));
}

void Assembler::store_in_frame(std::int64_t offset, const Node* tag, const Node* payload) {
  const Xbyak::RegExp slot = rsi + static_cast<std::size_t>(offset);
  if (payload != nullptr) store(Width::word, slot, payload);
  store(Width::word, slot + offsetof(Value, tag), tag);
}

void Assembler::bind(Label& label) {
  const auto here = static_cast<std::uint32_t>(getSize());
  for (std::uint32_t end = label.position; end != 0;) {
    std::uint32_t earlier = 0;
    std::memcpy(&earlier, getCode() + end - sizeof(end), sizeof(end));
    rewrite(end - sizeof(end), here - end, sizeof(end));
    end = earlier;
  }
  label = {here, true};
}

bool Assembler::jump_a_short_way(int opcode, const Label& label) {
  const std::size_t distance = getSize() + 2 - label.position;
  if (!label.is_bound || distance > 128) return false;
  db(opcode);
  db(-static_cast<int>(distance));
  return true;
}

void Assembler::emit_displacement(Label& label) {
  const auto end = static_cast<std::uint32_t>(getSize() + sizeof(std::uint32_t));
  dd(label.is_bound ? label.position - end : std::exchange(label.position, end));
}

void Assembler::jump(Label& label) {
  if (jump_a_short_way(0xeb, label)) return;
  db(0xe9);
  emit_displacement(label);
}

void Assembler::jump_if(Flags flags, Label& label) {
  if (jump_a_short_way(0x70 + static_cast<int>(flags), label)) return;
  db(0x0f);
  db(0x80 + static_cast<int>(flags));
  emit_displacement(label);
}

void Assembler::give_handler_arguments() {
  if (!has_windows_convention) return;
  mov(r8, rdx);
  mov(rdx, rsi);
  mov(rcx, rdi);
}

void Assembler::take_handler_arguments() {
  if (!has_windows_convention) return;
  mov(rsi, rdx);
  mov(rdx, r8);
}

// Windows has no argument in an earlier register than System V has, so moving the last one first overwrites none.
void Assembler::call_function(std::uintptr_t function, const std::vector<bool>& is_float) {
  if (!has_windows_convention) return call(pooled(function));
  const std::array words_given = {rsi, rdx, rcx, r8, r9};
  const std::array words_wanted = {rcx, rdx, r8, r9};
  const auto area = static_cast<std::uint32_t>(std::max<std::size_t>(shadow_space, (is_float.size() + 2) / 2 * 16));
  sub(rsp, area);
  auto floats = static_cast<int>(std::count(is_float.begin(), is_float.end(), true));
  for (auto position = static_cast<int>(is_float.size()); position > 0; --position) {
    const bool is_in_register = position < std::ssize(words_wanted);
    const Xbyak::Address slot = qword[rsp + static_cast<std::size_t>(position) * 8];
    if (is_float[position - 1]) {
      const Xmm given(--floats);
      is_in_register ? vmovaps(Xmm(position), given) : vmovsd(slot, given);
    } else {
      const Reg64 given = words_given[position - 1 - floats];
      is_in_register ? mov(words_wanted[position], given) : mov(slot, given);
    }
  }
  mov(rcx, rdi);
  call(pooled(function));
  add(rsp, area);
}

void Assembler::save(std::span<const Location> locations) {
  sub(rsp, save_area_size(locations.size()));
  mov(qword[rsp], rdi);
  mov(qword[rsp + 8], rsi);
  std::size_t offset = 8;
  for (const Location location : locations) {
    offset += 8;
    location.kind == Location::Kind::word_register ? mov(qword[rsp + offset], Reg64(location.index))
                                                   : vmovsd(qword[rsp + offset], Xmm(location.index));
  }
}

void Assembler::restore(std::span<const Location> locations) {
  mov(rdi, qword[rsp]);
  mov(rsi, qword[rsp + 8]);
  std::size_t offset = 8;
  for (const Location location : locations) {
    offset += 8;
    location.kind == Location::Kind::word_register ? mov(Reg64(location.index), qword[rsp + offset])
                                                   : vmovsd(Xmm(location.index), qword[rsp + offset]);
  }
  add(rsp, save_area_size(locations.size()));
}

}  // namespace perigee::jit
