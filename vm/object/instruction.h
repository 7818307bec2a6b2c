// The layout of the VM's own instructions. vm/loader/opcodes.h says what each one does.
#pragma once

#include <cstdint>

#include "vm/object/value.h"

namespace perigee {

enum class Opcode : std::uint8_t;
struct Instruction;
struct Shape;
class State;

// A piece of the interpreter, or compiled code. Each one ends by jumping to the next, and returns only to leave the VM.
using Handler = void (*)(State& state, Value* base, Instruction* pc);

// The second word of an instruction that has an inline cache. The first word's `shape` is part of the cache.
struct CacheWord {
  String* key;
  Shape* other_shape;
};

struct alignas(16) Instruction {
  // Registers are given as byte offsets from the frame's base.
  static constexpr int register_scale = sizeof(Value);

  CacheWord& cache() { return *reinterpret_cast<CacheWord*>(this + 1); }
  [[nodiscard]] const CacheWord& cache() const { return *reinterpret_cast<const CacheWord*>(this + 1); }

  // A branch keeps its distance in bytes where others have `b` and `c`.
  [[nodiscard]] std::int32_t jump() const {
    std::int32_t distance = 0;
    __builtin_memcpy(&distance, &b, sizeof distance);
    return distance;
  }
  void set_jump(std::int32_t distance) { __builtin_memcpy(&b, &distance, sizeof distance); }
  Instruction* target() { return reinterpret_cast<Instruction*>(reinterpret_cast<char*>(this) + jump()); }

  Opcode opcode{};  // what the interpreter dispatches on; it may stand for this instruction and the next together
  Opcode plain{};   // what this instruction alone is
  std::uint16_t a = 0;
  std::uint16_t b = 0;
  std::uint16_t c = 0;
  union {
    std::uint64_t bits = 0;  // a constant's payload
    Shape* shape;
    Handler handler;
    std::uint64_t* counter;
    struct {
      std::uint32_t other;                // a second register, which it compares with or copies to
      std::int32_t iterations_until_hot;  // a loop's hotness counter
    } branch;
    struct {
      std::uint32_t is_float;  // as the source has it
      std::int32_t number;
    } literal;
    struct {
      std::int32_t first;
      std::int32_t end;
    } steps;
    struct {
      std::uint32_t guess;    // see Table::next_after
      std::uint32_t control;  // the register of the control value
    } iteration;
    std::uint32_t child;         // the index of a nested function
    std::uint32_t items_before;  // in the constructor
  };
};

static_assert(sizeof(Instruction) == 16 && sizeof(CacheWord) == 16);

// Compiled code leaves an instruction to the interpreter by running a copy of it, a *fallback*, and its calls return to
// one. Frames then have that copy as their pc, and find this in the word before it.
struct alignas(16) FallbackHeader {
  Instruction* original;
  void* owner;
};

}  // namespace perigee
