// Functions as the VM holds them. A Function is a Proto that has been loaded, a Closure is one with its upvalues, and
// a NativeFunction is one written in C++ or C.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>

#include "compiler/bytecode/proto.h"
#include "vm/object/instruction.h"
#include "vm/object/intrinsic.h"
#include "vm/object/value.h"

namespace perigee {

class Call;
struct Outcome;

namespace jit {
struct Profile;
}  // namespace jit

// Keeps a Proto tree for as long as any of its functions lives.
struct LoadedChunk : Object {
  LoadedChunk() : Object(ObjectKind::chunk) {}
  void release();

  bool is_from_source = false;       // and so keeps the conventions that the verifier does not prove
  bool has_joined_upvalues = false;  // so its code does not tell which variables are assigned
  Chunk* chunk = nullptr;
  Table* long_strings = nullptr;  // each long constant, as its own key, so that all functions share it
  String* source = nullptr;       // the name of its main function, once it has been asked for
};

// What the collector must see of a function's code, and what leads from the code back to its Proto.
struct LoweredCode {
  std::span<Instruction> instructions;
  std::span<std::uint32_t> proto_pcs;  // for each instruction word
  std::span<std::uint32_t> caches;     // the instructions that have a CacheWord
  std::span<String*> strings;          // all that the instructions refer to

  [[nodiscard]] std::size_t size_in_bytes() const {
    return instructions.size_bytes() + strings.size_bytes() + proto_pcs.size_bytes() + caches.size_bytes();
  }
};

// What the JIT has made for a function. The JIT owns both, and frees them after the function has died.
struct JitData {
  [[nodiscard]] bool is_empty() const { return profile == nullptr && baseline_entries == nullptr; }

  jit::Profile* profile = nullptr;
  const std::int32_t* baseline_entries = nullptr;  // for each instruction word, the distance from here to its code
};

struct Function : Object {
  // Lowering keeps operands that an instruction cannot hold in registers past the Proto's own.
  static constexpr int scratch_registers = 3;

  Function(const Proto& source, LoadedChunk* owner)
      : Object(ObjectKind::function),
        parameter_count(source.parameter_count),
        frame_size((source.register_count + scratch_registers) * Instruction::register_scale),
        proto(&source),
        chunk(owner) {}

  // Each is null until its first closure is made.
  [[nodiscard]] std::span<Function*> children() {
    return {reinterpret_cast<Function**>(this + 1), proto->children.size()};
  }
  [[nodiscard]] bool is_parent_of(const Function& other) const {
    const std::span made(reinterpret_cast<const Function* const*>(this + 1), proto->children.size());
    return std::ranges::find(made, &other) != made.end();
  }

  [[nodiscard]] bool owns(const Instruction* pc) const {
    return reinterpret_cast<std::uintptr_t>(pc) - reinterpret_cast<std::uintptr_t>(code.instructions.data()) <
           code.instructions.size_bytes();
  }

  // The function's own instruction for a frame's pc, which may be a fallback.
  [[nodiscard]] Instruction* original(Instruction* pc) const {
    return owns(pc) ? pc : reinterpret_cast<const FallbackHeader*>(pc)[-1].original;
  }

  [[nodiscard]] int proto_pc(Instruction* pc) const {
    if (pc == nullptr || code.instructions.empty()) return 0;
    return static_cast<int>(code.proto_pcs[original(pc) - code.instructions.data()]);
  }

  [[nodiscard]] Handler baseline_code_for(const Instruction* pc) const {
    const auto table = reinterpret_cast<std::intptr_t>(jit_data.baseline_entries);
    return reinterpret_cast<Handler>(table + jit_data.baseline_entries[pc - code.instructions.data()]);
  }

  std::uint8_t parameter_count;
  std::uint32_t frame_size;          // in bytes
  std::int32_t calls_until_hot = 0;  // the hotness counter
  // Not a root: good only while Space::collection_count is `last_closure_cycle`.
  std::uint32_t last_closure_cycle = 0;
  Closure* last_closure = nullptr;

  // Where the interpreter starts a call: the code, or a stand-in that lowers it or enters compiled code.
  Instruction* start = nullptr;
  // Where compiled code starts a call.
  Handler entry = nullptr;

  const Proto* proto;
  LoadedChunk* chunk;
  LoweredCode code;
  JitData jit_data;
  bool has_many_closures = false;
  bool has_breakpoints = false;  // and so is not for the JIT, whose patches would replace them
  bool builds_data = false;      // its code has a build_data instruction, and is not for the JIT

  // For IdleCode.
  bool has_frame = false;  // this full collection has found one
  std::uint8_t drop_count = 0;
  std::uint16_t last_seen_counter = 0;
};

// A variable that closures share. While it is *open*, its value is in a register of a running function.
struct Upvalue : Object {
  Upvalue() : Object(ObjectKind::upvalue), closed() { location = &closed; }
  Upvalue(Value* slot, Upvalue* below) : Object(ObjectKind::upvalue), location(slot), next_open(below) {}

  [[nodiscard]] bool is_open() const { return location != &closed; }

  bool is_relied_on = false;         // compiled code takes the value for a constant
  bool is_tampered = false;          // the debug library has changed or shared it, so it never is one
  bool has_outlived_thread = false;  // see rule::keeps_captured_variables_longer
  Value* location;
  union {
    Value closed;
    Upvalue* next_open;  // the next one down the same stack
  };
};

static_assert(sizeof(Upvalue) == 32);

struct Closure : Object {
  static constexpr Tag tag = Tag::closure;

  // The upvalues are left for the caller to set.
  Closure(Function* code, std::size_t count)
      : Object(ObjectKind::closure), upvalue_count(static_cast<std::uint8_t>(count)), function(code) {}

  static constexpr std::size_t size_for(std::size_t count) { return sizeof(Closure) + count * sizeof(void*); }
  [[nodiscard]] std::span<Upvalue*> upvalues() { return {reinterpret_cast<Upvalue**>(this + 1), upvalue_count}; }

  std::uint8_t upvalue_count;
  bool is_relied_on = false;             // compiled code takes its environment for a constant
  bool has_changed_environment = false;  // since then, so it never is one again
  Function* function;
};

static_assert(sizeof(Closure) == 16);

// See vm/runtime/call.h.
using Builtin = Outcome (*)(Call call);

struct NativeFunction : Object {
  static constexpr Tag tag = Tag::native_function;

  NativeFunction(Builtin body, std::size_t count)
      : Object(ObjectKind::native_function), upvalue_count(static_cast<std::uint8_t>(count)), builtin(body) {
    std::uninitialized_default_construct(upvalues().begin(), upvalues().end());
  }

  // Storing into one needs the write barrier.
  [[nodiscard]] std::span<Value> upvalues() { return {reinterpret_cast<Value*>(this + 1), upvalue_count}; }

  std::uint8_t upvalue_count;
  Intrinsic intrinsic = Intrinsic::none;
  bool is_c_function = false;
  bool has_environment = false;  // as its last upvalue
  Handler entry = nullptr;
  Builtin builtin;
  void* foreign = nullptr;  // for the builtin's own use; the C API keeps a lua_CFunction here
};

static_assert(sizeof(NativeFunction) == 32);

// A fraction, or an integer from `low` to `high`. Nil if the builtin itself must answer.
using RandomDraw = Value (*)(NativeFunction& random, bool wants_fraction, std::int64_t low, std::int64_t high) noexcept;

}  // namespace perigee
