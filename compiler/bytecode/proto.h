// A compiled function in standard bytecode, and the chunk that owns a tree of them. This is what the compiler
// produces, what a .luac file holds, and what the VM lowers to instructions of its own. For 5.1 and 5.2, the code
// is translated as it is read and written: see translation.h.
//
// Every span and string of a Proto lies in its chunk's arena, and a zero byte follows every string.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "compiler/dialect/dialect.h"
#include "compiler/support/arena.h"

namespace perigee {

// The literals 1LL, 1ULL and 1i.
enum class CNumberType : std::uint8_t { int64, uint64, imaginary };

struct Constant {
  enum class Kind : std::uint8_t { nil, boolean, integer, floating, string, c_number };

  [[nodiscard]] std::string_view string() const { return {characters, length}; }
  void set_string(std::string_view text) {
    characters = text.data();
    length = text.size();
  }

  // A C number has its bits in `integer`. Those of an imaginary one are a double's.
  [[nodiscard]] CNumberType c_number_type() const { return static_cast<CNumberType>(length); }
  void set_c_number(CNumberType type, std::int64_t bits) {
    kind = Kind::c_number;
    length = static_cast<std::uint64_t>(type);
    integer = bits;
  }

  Kind kind : 8 = Kind::nil;
  std::uint64_t length : 56 = 0;  // beside the kind, because a data file has millions of constants
  union {
    std::int64_t integer = 0;
    bool boolean;
    double floating;
    const char* characters;
  };
};

static_assert(sizeof(Constant) == 16);

enum class VariableKind : std::uint8_t {
  regular,
  constant,
  to_be_closed,
  compile_time_constant,
  vararg_table,
  global,
  constant_global,
};

constexpr bool is_global(VariableKind kind) {
  return kind == VariableKind::global || kind == VariableKind::constant_global;
}
constexpr bool has_register(VariableKind kind) {
  return kind != VariableKind::compile_time_constant && !is_global(kind);
}

// Where a new closure finds one of its upvalues.
struct Capture {
  bool in_stack = false;  // `index` is a register of the enclosing function, and otherwise one of its upvalues
  std::uint8_t index = 0;
  VariableKind kind = VariableKind::regular;
  std::optional<std::string_view> name;  // absent when stripped
};

// Where functions have environments, this capture of every function is its environment, and is named _ENV. No chunk
// holds it and no program sees it as an upvalue. A new closure shares it with the closure that makes it, so giving a
// function another environment means giving it another upvalue.
inline constexpr int environment_capture = 0;

// A local variable is active from start_pc up to, not including, end_pc. The nth active one is in register n.
struct LocalVariable {
  std::string_view name;
  int start_pc = 0;
  int end_pc = 0;
};

struct Proto {
  const Dialect* dialect = &default_dialect;
  std::optional<std::string_view> source;  // the chunk name, such as "@file.lua"; absent when stripped
  int line_defined = 0;
  int last_line_defined = 0;
  std::uint8_t parameter_count = 0;
  std::uint8_t register_count = 0;
  bool is_vararg = false;
  bool has_vararg_table = false;  // it gets its extra arguments as a table, in the register after the parameters
  bool has_arg_variable = false;  // that register is `arg`, as in 5.1
  // So many registers must be nil when the code starts. They follow the parameters, and the table if there is one.
  std::uint8_t initial_nil_count = 0;

  std::span<const std::uint32_t> code;
  std::span<const Constant> constants;
  std::span<const Capture> captures;
  std::span<const Proto* const> children;

  std::span<const std::int32_t> lines;  // one for each word of code, or none when stripped
  std::span<const LocalVariable> locals;
};

struct Chunk {
  explicit Chunk(Memory& memory = system_memory()) : arena(memory) {}

  Arena arena;
  const Proto* main = nullptr;
};

// The outcome of compiling source or reading a binary chunk: a chunk, or why there is none.
struct LoadResult {
  std::unique_ptr<Chunk> chunk;
  std::string message;  // stock Lua's, byte for byte
  std::string advice;   // what the commands may add on a line of its own; often empty

  // Where a syntax error is: its line, and the offending token's range in the source. All zero for other errors.
  int line = 0;
  std::size_t token_offset = 0;
  std::size_t token_size = 0;
};

// Turns source text into a chunk, which lies in `memory`. Throws nothing but std::bad_alloc.
using CompileFunction = LoadResult (*)(std::string_view source, std::string_view chunk_name, const Dialect& dialect,
                                       Memory& memory);

}  // namespace perigee
