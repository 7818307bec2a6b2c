#include "vm/jit/backend/arm64/assembler.h"

#include <utility>

namespace perigee::jit::a64 {
namespace {

// Every spill slot is then in reach of one instruction.
static_assert(ldr(x16).reaches(sizeof(State) / 8 * 8));

constexpr int part_bits = 16;

// How many of a word's four parts are not zero.
int count_parts(std::uint64_t word) {
  int count = 0;
  for (; word != 0; word >>= part_bits) count += static_cast<std::uint16_t>(word) != 0 ? 1 : 0;
  return count;
}

// For the State, the base and the other registers. The stack pointer stays a multiple of 16.
int save_area_size(std::size_t count) { return static_cast<int>(count + 3) / 2 * 16; }

}  // namespace

std::optional<std::vector<std::uint8_t>> Assembler::finish_code() {
  if (size() % sizeof(std::uint64_t) != 0) emit(nop());
  for (auto& [constant, label] : pool_) {
    bind(label);
    emit(static_cast<Word>(constant));
    emit(static_cast<Word>(constant >> 32));
  }
  if (is_out_of_reach_) return std::nullopt;
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(words_.data());
  return std::vector(bytes, bytes + size());
}

Word Assembler::resolve(Relative instruction, std::int64_t distance) {
  is_out_of_reach_ |= !instruction.reaches(distance);
  return instruction.to(distance);
}

void Assembler::refer(Relative instruction, Label& label) {
  const auto here = static_cast<std::uint32_t>(size());
  if (label.is_bound) return emit(resolve(instruction, std::int64_t{label.position} - here));
  references_.push_back({instruction, here, label.position});
  label.position = static_cast<std::uint32_t>(references_.size());
  emit(instruction.opcode);
}

void Assembler::bind(Label& label) {
  const auto here = static_cast<std::uint32_t>(size());
  for (std::uint32_t link = label.position; link != 0; link = references_[link - 1].earlier) {
    const Reference& reference = references_[link - 1];
    words_[reference.position / sizeof(Word)] = resolve(reference.instruction, here - reference.position);
  }
  label = {here, true};
}

void Assembler::jump_if(Relative branch, Label& label) {
  if (branch.reaches(label.is_bound ? label.position - static_cast<std::int64_t>(size()) : reach_))
    return refer(branch, label);
  emit(branch.inverted().to(2 * sizeof(Word)));
  jump(label);
}

void Assembler::jump_to(Handler handler) {
  set(x16, reinterpret_cast<std::uintptr_t>(handler));
  emit(br(x16));
}

Location Assembler::location_of(const Node* node) const {
  if (node->op == Op::state) return location_of(state_register);
  return node->op == Op::base ? location_of(base_register) : allocation_.location_of(node);
}

bool Assembler::is_in_register(const Node* node) const {
  const Location::Kind kind = location_of(node).kind;
  return kind == Location::Kind::word_register || kind == Location::Kind::float_register;
}

X Assembler::word_in(const Node* node, X spare) {
  if (location_of(node).kind == Location::Kind::word_register) return X{location_of(node).index};
  move(location_of(spare), node);
  return spare;
}

D Assembler::float_in(const Node* node, D spare) {
  if (location_of(node).kind == Location::Kind::float_register) return D{location_of(node).index};
  move(location_of(spare), node);
  return spare;
}

// In one instruction wherever the pool is in reach.
void Assembler::set(X to, std::uint64_t constant) {
  const bool is_inverted = count_parts(~constant) < count_parts(constant);
  const std::uint64_t pattern = is_inverted ? ~constant : constant;
  if (count_parts(pattern) > 1) {
    if (const auto mask = LogicalImmediate::of(constant)) return emit(encode(Logic::orr, to, X::zero, *mask));
    if (ldr_literal(to).reaches(reach_)) return refer(ldr_literal(to), pool_[constant]);
  }
  const auto part = [](std::uint64_t word, int position) { return static_cast<std::uint16_t>(word >> position); };
  const int first = std::countr_zero(pattern) % 64 / part_bits * part_bits;
  emit(encode(is_inverted ? MoveWide::movn : MoveWide::movz, to, part(pattern, first), first));
  for (int position = first + part_bits; position < 64; position += part_bits) {
    if (part(pattern, position) != 0) emit(encode(MoveWide::movk, to, part(constant, position), position));
  }
}

void Assembler::set(D to, std::uint64_t bits) {
  if (bits == 0) return emit(fmov(to, X::zero));
  if (const auto immediate = FloatImmediate::of(bits)) return emit(fmov(to, *immediate));
  if (ldr_literal(to).reaches(reach_)) return refer(ldr_literal(to), pool_[bits]);
  set(x17, bits);
  emit(fmov(to, x17));
}

void Assembler::move(Location to, Location from) {
  using enum Location::Kind;
  if (to == from || to.kind == none) return;
  const auto slot = [this](Location location) {
    return &state_.scratch.locations[scratch::spill_slots + location.index];
  };
  if (to.kind == word_register) {
    if (from.kind == spill_slot) return access_state(ldr(X{to.index}), slot(from));
    return emit(from.kind == word_register ? mov(X{to.index}, X{from.index}) : fmov(X{to.index}, D{from.index}));
  }
  if (to.kind == float_register) {
    if (from.kind == spill_slot) return access_state(ldr(D{to.index}), slot(from));
    if (from.kind == word_register) return emit(fmov(D{to.index}, X{from.index}));
    return emit(encode(FloatUnary::fmov, D{to.index}, D{from.index}));
  }
  if (from.kind == float_register) return access_state(str(D{from.index}), slot(to));
  if (from.kind == spill_slot) access_state(ldr(x17), slot(from));
  access_state(str(from.kind == spill_slot ? x17 : X{from.index}), slot(to));
}

void Assembler::move(Location to, const Node* from) {
  if (!from->is_constant()) return move(to, location_of(from));
  if (to.kind == Location::Kind::word_register) return set(X{to.index}, from->value());
  if (to.kind == Location::Kind::float_register) return set(D{to.index}, from->value());
  move(to, location_of(word_or_zero_in(from, x17)));
}

void Assembler::add_constant(X to, X from, std::int64_t constant, Arithmetic operation) {
  const auto bits = static_cast<std::uint64_t>(constant);
  if (const auto immediate = ArithmeticImmediate::of(bits)) return emit(encode(operation, to, from, *immediate));
  if (const auto immediate = ArithmeticImmediate::of(-bits))
    return emit(encode(operation == Arithmetic::add ? Arithmetic::sub : Arithmetic::subs, to, from, *immediate));
  set(x17, bits);
  emit(encode(operation, to, from, x17));
}

// Adding the opposite sets the same flags, except for 0 and the smallest integer, which never take that way.
void Assembler::compare(X left, std::int64_t constant) {
  const auto bits = static_cast<std::uint64_t>(constant);
  if (const auto immediate = ArithmeticImmediate::of(bits))
    return emit(encode(Arithmetic::subs, X::zero, left, *immediate));
  if (const auto immediate = ArithmeticImmediate::of(-bits))
    return emit(encode(Arithmetic::adds, X::zero, left, *immediate));
  set(x17, bits);
  emit(encode(Arithmetic::subs, X::zero, left, x17));
}

void Assembler::apply_mask(Logic operation, X to, X from, std::uint64_t mask) {
  if (const auto immediate = LogicalImmediate::of(mask)) return emit(encode(operation, to, from, *immediate));
  set(x17, mask);
  emit(encode(operation, to, from, x17));
}

void Assembler::access(Access what, X start, std::int64_t offset) {
  if (what.reaches(offset)) return emit(what.at(start, offset));
  set(x2, offset);
  emit(what.at(start, x2, false));
}

void Assembler::store(const Node* value, X start, std::int64_t offset) {
  const Location location = location_of(value);
  access(location.kind == Location::Kind::float_register ? str(D{location.index}) : str(word_or_zero_in(value, x17)),
         start, offset);
}

void Assembler::store_in_frame(std::int64_t offset, const Node* tag, const Node* payload) {
  if (payload != nullptr && location_of(payload).kind != Location::Kind::float_register) {
    const X low = word_or_zero_in(payload, x16);
    return emit(stp(low, word_or_zero_in(tag, x17)).at(base_register, offset));
  }
  if (payload != nullptr) store(payload, base_register, offset);
  store(tag, base_register, offset + std::int64_t{offsetof(Value, tag)});
}

// Between the registers and the save area, two at a time where they are of one kind.
void Assembler::transfer(std::span<const Location> locations, bool loads) {
  for (std::size_t index = 0; index < locations.size(); ++index) {
    const auto offset = static_cast<std::int64_t>((index + 2) * sizeof(std::uint64_t));
    const bool is_paired = index + 1 < locations.size() && locations[index + 1].kind == locations[index].kind;
    const auto transfer_as = [&]<typename Register>(Register first) {
      if (!is_paired) return emit((loads ? ldr(first) : str(first)).at(X::sp, offset));
      const Register second{locations[++index].index};
      emit((loads ? ldp(first, second) : stp(first, second)).at(X::sp, offset));
    };
    const Location first = locations[index];
    first.kind == Location::Kind::word_register ? transfer_as(X{first.index}) : transfer_as(D{first.index});
  }
}

void Assembler::save(std::span<const Location> locations) {
  emit(stp(state_register, base_register).pre_indexed(X::sp, -save_area_size(locations.size())));
  transfer(locations, false);
}

void Assembler::restore(std::span<const Location> locations) {
  transfer(locations, true);
  emit(ldp(state_register, base_register).post_indexed(X::sp, save_area_size(locations.size())));
}

}  // namespace perigee::jit::a64
