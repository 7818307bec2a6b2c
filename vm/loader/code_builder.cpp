#include "vm/loader/code_builder.h"

#include <limits>

#include "vm/loader/data_runs.h"
#include "vm/loader/patching.h"

namespace perigee {
namespace {

// A jump's distance in bytes must fit 32 bits.
constexpr std::size_t most_instructions = std::numeric_limits<std::int32_t>::max() / sizeof(Instruction);

// Copies `items` to `next`, and moves that past them.
template <typename T>
std::span<T> place(std::byte*& next, const Buffer<T>& items) {
  const std::span<T> placed(reinterpret_cast<T*>(next), items.size());
  std::uninitialized_copy(items.begin(), items.end(), placed.begin());
  next += placed.size_bytes();
  return placed;
}

Table& kept_constants(State& state, LoadedChunk& chunk) {
  if (chunk.long_strings == nullptr) {
    chunk.long_strings = new_table(state);
    state.write_barrier(chunk);
  }
  return *chunk.long_strings;
}

String* constant_string(State& state, LoadedChunk& chunk, std::string_view text) {
  String* string = new_string(state, text);
  if (string->is_short()) return string;
  Table& kept = kept_constants(state, chunk);
  if (const Value known = kept.get(string); !known.is_nil()) return known.as_string();
  kept.set(state, string, string);
  return string;
}

// The chunk keeps it, since the collector does not look into instructions.
Value constant_c_number(State& state, LoadedChunk& chunk, const Constant& literal) {
  Table& kept = kept_constants(state, chunk);
  const Value key = Value::light_userdata(&literal);
  if (kept.get(key).is_nil()) kept.set(state, key, state.extensions->new_c_number(state, literal));
  return kept.get(key);
}

}  // namespace

CodeBuilder::CodeBuilder(State& state, Function& function)
    : state_(state),
      function_(function),
      proto_(*function.proto),
      kept_(state, {}),
      scratch_(state.outside),
      instructions_(scratch_),
      proto_pcs_(scratch_),
      caches_(scratch_),
      jumps_(scratch_),
      step_starts_(scratch_),
      targets_(scratch_, proto_.code.size()),
      strings_(scratch_) {
  step_starts_.extend(proto_.code.size());
}

void CodeBuilder::begin_step(int pc) {
  pc_ = pc;
  scratch_in_use_ = 0;
  step_starts_[pc] = static_cast<std::uint32_t>(size());
}

Instruction& CodeBuilder::add(Opcode opcode, std::uint16_t a, std::uint16_t b, std::uint16_t c) {
  const std::size_t index = size();
  if (index >= most_instructions) throw std::bad_alloc();
  for (int word = 0; word < size_of(opcode); ++word) {
    instructions_.push_back({});
    proto_pcs_.push_back(pc_);
  }
  if (is_cached(opcode) || opcode == Opcode::new_table) caches_.push_back(static_cast<std::uint32_t>(index));
  Instruction& instruction = instructions_[index];
  instruction.plain = opcode;
  instruction.a = a;
  instruction.b = b;
  instruction.c = c;
  return instruction;
}

Instruction& CodeBuilder::add_jump(Opcode opcode, std::uint16_t a, int target) {
  targets_[target] = true;
  jumps_.push_back(static_cast<std::uint32_t>(size()));
  Instruction& instruction = add(opcode, a);
  instruction.set_jump(target);
  return instruction;
}

void CodeBuilder::add_data_run(int first, int end) {
  add(Opcode::build_data).steps = {first, end};
  if (std::exchange(has_data_runs_, true)) return;
  const int count = static_cast<int>(std::min<std::size_t>(proto_.constants.size(), interned_constants));
  for (int index = 0; index < count; ++index) value_of({Operand::Kind::constant, index});
  strings_.resize(std::max<std::size_t>(strings_.size(), count));
}

Value CodeBuilder::value_of(const Operand& operand) {
  const Constant::Kind kind =
      operand.kind == Operand::Kind::constant ? proto_.constants[operand.index].kind : Constant::Kind::nil;
  if (kind == Constant::Kind::c_number)
    return constant_c_number(state_, *function_.chunk, proto_.constants[operand.index]);
  if (kind != Constant::Kind::string) return literal_value(state_, proto_, operand);
  if (operand.index >= std::ssize(strings_)) strings_.resize(operand.index + 1);
  String*& string = strings_[operand.index];
  if (string == nullptr) {
    string = constant_string(state_, *function_.chunk, proto_.constants[operand.index].string());
    keep(string);
  }
  return string;
}

std::uint16_t CodeBuilder::in_register(const Operand& operand) {
  if (operand.kind == Operand::Kind::reg) return register_offset(operand.index);
  const std::uint16_t scratch = register_offset(proto_.register_count + scratch_in_use_++);
  load(scratch, operand);
  return scratch;
}

void CodeBuilder::load(std::uint16_t destination, const Operand& operand) {
  if (operand.kind == Operand::Kind::reg) {
    add(Opcode::move, destination, register_offset(operand.index));
  } else if (operand.kind == Operand::Kind::upvalue) {
    add(Opcode::get_upvalue, destination, static_cast<std::uint16_t>(operand.index));
  } else {
    const Value value = value_of(operand);
    add(Opcode::load_constant, destination, 0, static_cast<std::uint16_t>(value.tag)).bits = value.bits;
  }
}

void CodeBuilder::keep(Object* object) {
  if (kept_.value.is_nil()) kept_.value = new_table(state_, std::min<std::size_t>(proto_.constants.size(), 256) + 4);
  // The collector does not mind which collectable tag a reference has.
  kept_.value.as_table()->set_integer(state_, ++kept_count_, {reinterpret_cast<std::uintptr_t>(object), Tag::userdata});
}

void CodeBuilder::finish() {
  for (const std::uint32_t index : jumps_) {
    Instruction& instruction = instructions_[index];
    const auto words = static_cast<std::int32_t>(step_starts_[instruction.jump()] - index);
    instruction.set_jump(words * static_cast<std::int32_t>(sizeof(Instruction)));
  }
  remove_patches(instructions_);
  String** movable =
      strings_.begin() + (has_data_runs_ ? std::min<std::size_t>(strings_.size(), interned_constants) : 0);
  strings_.truncate(std::remove(movable, strings_.end(), nullptr) - strings_.begin());
  function_.builds_data = has_data_runs_;

  const LoweredCode draft{instructions_, proto_pcs_, caches_, strings_};
  auto* next = static_cast<std::byte*>(state_.allocate_storage(function_, draft.size_in_bytes()));
  LoweredCode& code = function_.code;
  code.instructions = place(next, instructions_);
  code.strings = place(next, strings_);
  code.proto_pcs = place(next, proto_pcs_);
  code.caches = place(next, caches_);
  state_.write_barrier(function_);

  for (std::size_t index = 0; index < size(); index += size_of(instructions_[index].plain)) {
    link_call(code.instructions[index]);
  }
}

}  // namespace perigee
