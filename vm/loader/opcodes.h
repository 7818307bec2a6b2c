// The VM's own instruction set. Each opcode is defined once, in the list below; vm/object/instruction.h has the layout.
//
// Lowering makes one instruction, or a few, of each Step. Constants lie in the instruction itself (`bits`), and where
// an opcode has no form for one, it is first loaded into a scratch register.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "vm/object/instruction.h"
#include "vm/object/link.h"
#include "vm/object/metamethod.h"
#include "vm/object/table.h"

namespace perigee {

// How an instruction's fields are used. R is the registers, U the upvalues, K the constant in `bits`.
enum class Format : std::uint8_t {
  special,         // see the opcode
  unary,           // R[a] = op R[b]
  binary,          // R[a] = R[b] op R[c]
  binary_integer,  // R[a] = R[b] op K; if `c` is set, the source has K on the left
  binary_float,    // likewise
  cached_get,      // `shape` has the key in the slot at byte offset `c`; a CacheWord follows
  cached_set,      // likewise; CacheWord::other_shape is the shape that lacks the key, if it was added here
  test,            // jump, depending on R[a] and perhaps K
  compare,         // jump, depending on R[a] and R[branch.other]
  compare_small,   // jump, depending on R[a] and `literal`
  flow,            // jumps in some other way; a loop has a hotness counter
};

// X(name, format, the metamethod that it may call)
// clang-format off
#define PERIGEE_ARITHMETIC_OPCODES(X)                                                                                  \
  X(add, binary, add)                                                                                                  \
  X(add_integer, binary_integer, add)                                                                                  \
  X(add_float, binary_float, add)                                                                                      \
  X(subtract, binary, subtract)                                                                                        \
  X(subtract_integer, binary_integer, subtract)                                                                        \
  X(subtract_float, binary_float, subtract)                                                                            \
  X(multiply, binary, multiply)                                                                                        \
  X(multiply_integer, binary_integer, multiply)                                                                        \
  X(multiply_float, binary_float, multiply)                                                                            \
  X(divide, binary, divide)                                                                                            \
  X(divide_integer, binary_integer, divide)                                                                            \
  X(divide_float, binary_float, divide)                                                                                \
  X(modulo, binary, modulo)                                                                                            \
  X(modulo_integer, binary_integer, modulo)                                                                            \
  X(power, binary, power)                                                                                              \
  X(power_integer, binary_integer, power)                                                                              \
  X(floor_divide, binary, floor_divide)                                                                                \
  X(floor_divide_integer, binary_integer, floor_divide)                                                                \
  X(bit_and, binary, bit_and)                                                                                          \
  X(bit_and_integer, binary_integer, bit_and)                                                                          \
  X(bit_or, binary, bit_or)                                                                                            \
  X(bit_or_integer, binary_integer, bit_or)                                                                            \
  X(bit_xor, binary, bit_xor)                                                                                          \
  X(bit_xor_integer, binary_integer, bit_xor)                                                                          \
  X(shift_left, binary, shift_left)                                                                                    \
  X(shift_left_integer, binary_integer, shift_left)                                                                    \
  X(shift_right, binary, shift_right)                                                                                  \
  X(shift_right_integer, binary_integer, shift_right)

// Each test comes as a pair: the first jumps if it holds, and the second if it does not.
#define PERIGEE_TEST_PAIRS(PAIR, X)                                                                                    \
  PAIR(X, jump_if_truthy, jump_unless_truthy, test, none)                                                              \
  PAIR(X, copy_if_truthy, copy_unless_truthy, test, none) /* when it jumps, R[branch.other] = R[a] */                  \
  PAIR(X, jump_if_tag, jump_unless_tag, test, none)       /* K is the tag of nil, false or true */                     \
  PAIR(X, jump_if_string, jump_unless_string, test, none) /* K is a short string */                                    \
  PAIR(X, jump_if_equal, jump_unless_equal, compare, equal)                                                            \
  PAIR(X, jump_if_less, jump_unless_less, compare, less)                                                               \
  PAIR(X, jump_if_less_equal, jump_unless_less_equal, compare, less_equal)                                             \
  PAIR(X, jump_if_at, jump_unless_at, compare_small, equal)                                                            \
  PAIR(X, jump_if_below, jump_unless_below, compare_small, less)                                                       \
  PAIR(X, jump_if_at_most, jump_unless_at_most, compare_small, less_equal)                                             \
  PAIR(X, jump_if_above, jump_unless_above, compare_small, less)                                                       \
  PAIR(X, jump_if_at_least, jump_unless_at_least, compare_small, less_equal)
#define PERIGEE_BOTH(X, if_true, if_false, ...) X(if_true, __VA_ARGS__) X(if_false, __VA_ARGS__)
#define PERIGEE_TEST_OPCODES(X) PERIGEE_TEST_PAIRS(PERIGEE_BOTH, X)

#define PERIGEE_OPCODES(X)                                                                                             \
  X(move, unary, none)                  /* R[a] = R[b] */                                                              \
  X(load_constant, special, none)       /* R[a] = K, with the tag `c` */                                               \
  X(load_nil, special, none)            /* R[a] up to, not including, R[b] = nil */                                    \
  X(get_upvalue, special, none)         /* R[a] = U[b] */                                                              \
  X(set_upvalue, special, none)         /* U[b] = R[a] */                                                              \
  X(get_field, cached_get, index)       /* R[a] = R[b].key; other_shape is a second one that it has met */             \
  X(get_global, cached_get, index)      /* R[a] = U[b].key */                                                          \
  X(get_method, cached_get, index)      /* R[a + 1] = R[b]; R[a] = R[b].key; other_shape is one without the key */     \
  X(get_index, binary, index)           /* R[a] = R[b][R[c]] */                                                        \
  X(get_item, binary_integer, index)    /* R[a] = R[b][K] */                                                           \
  X(set_field, cached_set, new_index)   /* R[a].key = R[b] */                                                          \
  X(set_global, cached_set, new_index)  /* U[a].key = R[b] */                                                          \
  X(set_index, special, new_index)      /* R[a][R[c]] = R[b] */                                                        \
  X(set_item, special, new_index)       /* R[a][K] = R[b] */                                                           \
  X(new_table, special, none)           /* R[a] = a table of `shape`; a TableSite follows */                           \
  X(set_list, special, none)            /* R[a][items_before + i] = R[a + i], up to the end `b` */                     \
  X(build_data, special, none)          /* the Proto's `steps`; see data_runs.h */                                     \
  PERIGEE_ARITHMETIC_OPCODES(X)                                                                                        \
  X(negate, unary, negate)                                                                                             \
  X(bit_not, unary, bit_not)                                                                                           \
  X(logical_not, unary, none)                                                                                          \
  X(length, unary, length)                                                                                             \
  X(concatenate, special, concatenate)  /* R[a] = R[b] .. and so on, `c` operands in all */                            \
  PERIGEE_TEST_OPCODES(X)                                                                                              \
  /* Only `loop`, the numeric loops and iterator_loop jump backward. */                                                \
  X(jump, flow, none)                                                                                                  \
  X(loop, flow, none)                                                                                                  \
  X(for_prepare, flow, none)            /* R[a] is the first value, then come the limit and the step */                \
  X(for_loop, flow, none)                                                                                              \
  X(for_loop_by_one, flow, none)        /* the step is the integer 1 */                                                \
  X(for_step, flow, none)               /* like those two, in place: see ForRegisters */                               \
  X(for_step_by_one, flow, none)                                                                                       \
  X(iterator_loop, flow, none)          /* if R[a] ~= nil, R[branch.other] = R[a] and jump */                          \
  X(iterator_call, special, none)       /* `c` results from R[a] = R[b](R[b + 1], R[iteration.control]) */             \
  X(call, special, none)                /* `c` results from R[a] = R[a](up to the end `b`); `bits` is the Link */      \
  X(call_open, special, none)           /* the arguments end at State::open_end */                                     \
  X(tail_call, special, none)           /* like `call`, but `b` may be open */                                         \
  X(return_none, special, none)                                                                                        \
  X(return_one, special, none)          /* R[a] */                                                                     \
  X(return_values, special, none)       /* from R[a] up to the end `b` */                                              \
  X(closure, special, none)             /* R[a] = a closure of `child`; those from R[b] on are dead */                 \
  X(close, special, close)              /* from R[a]; `b` is open if an open list must outlast it */                   \
  X(mark_to_close, special, none)       /* R[a] */                                                                     \
  X(enter_varargs, special, none)       /* moves the frame above its arguments */                                      \
  X(varargs, special, none)             /* `c` results from R[a] = ... */                                              \
  X(get_vararg, special, none)          /* R[a] = the extra argument R[c], or their number for "n" */                  \
  X(pack_varargs, special, none)        /* R[a] = a table of the extra arguments */                                    \
  X(unpack_varargs, special, none)      /* `c` results from R[a] = the items of that table, R[b] */                    \
  X(share_metatable, special, none)     /* if R[a] is `setmetatable`, R[a+2] may become a shared one */                \
  X(require_nil, special, none)         /* raises an error unless R[a], a new global, is nil */                        \
  X(tally, special, none)               /* subtracts 1 from `counter`; `b` is as for `close` */                        \
  /* These are never the result of lowering. */                                                                        \
  X(lower, special, none)               /* where a function starts until it has been lowered */                        \
  X(enter_compiled, special, none)      /* go to `handler`, or else as the FallbackHeader after it says */             \
  X(enter_baseline, special, none)      /* go to this instruction in the function's baseline code */                   \
  X(breakpoint, special, none)          /* let the Monitor see the frame, and then do what `plain` says */             \
  X(observe, special, none)             /* let the JIT see the operands, and then do what `plain` says */
// clang-format on

// For a switch that names every opcode, so that the compiler points at it when there is a new one.
#define PERIGEE_CASE(name, ...) case Opcode::name:
#define PERIGEE_ARITHMETIC_CASES PERIGEE_ARITHMETIC_OPCODES(PERIGEE_CASE)
#define PERIGEE_TEST_CASES PERIGEE_TEST_OPCODES(PERIGEE_CASE)

enum class Opcode : std::uint8_t {
#define PERIGEE_ENUMERATOR(name, format, metamethod) name,
  PERIGEE_OPCODES(PERIGEE_ENUMERATOR)
#undef PERIGEE_ENUMERATOR
};

struct OpcodeInfo {
  std::string_view name;
  Format format;
  Metamethod metamethod;
};

inline constexpr std::array opcode_infos = {
#define PERIGEE_INFO(name, format, metamethod) OpcodeInfo{#name, Format::format, Metamethod::metamethod},
    PERIGEE_OPCODES(PERIGEE_INFO)
#undef PERIGEE_INFO
};

inline constexpr std::size_t plain_opcode_count = opcode_infos.size();

constexpr const OpcodeInfo& info_of(Opcode opcode) { return opcode_infos[static_cast<std::size_t>(opcode)]; }
constexpr Format format_of(Opcode opcode) { return info_of(opcode).format; }

// As the end of a list: State::open_end. As a count of results: all of them, and set State::open_end.
inline constexpr std::uint16_t open_list = 0xffff;

constexpr bool is_cached(Opcode opcode) {
  return format_of(opcode) == Format::cached_get || format_of(opcode) == Format::cached_set;
}

// The binary operators, in all their forms.
constexpr bool is_arithmetic(Opcode opcode) {
  switch (opcode) {
    PERIGEE_ARITHMETIC_CASES
    return true;
    default: return false;
  }
}

constexpr bool is_conditional(Opcode opcode) {
  const Format format = format_of(opcode);
  return format == Format::test || format == Format::compare || format == Format::compare_small;
}

constexpr bool is_call(Opcode opcode) {
  return opcode == Opcode::call || opcode == Opcode::call_open || opcode == Opcode::tail_call ||
         opcode == Opcode::iterator_call;
}

constexpr bool is_return(Opcode opcode) {
  return opcode == Opcode::return_none || opcode == Opcode::return_one || opcode == Opcode::return_values;
}

// The end of a numeric `for`.
constexpr bool is_for_loop(Opcode opcode) {
  return opcode == Opcode::for_loop || opcode == Opcode::for_loop_by_one || opcode == Opcode::for_step ||
         opcode == Opcode::for_step_by_one;
}
constexpr bool steps_by_one(Opcode opcode) {
  return opcode == Opcode::for_loop_by_one || opcode == Opcode::for_step_by_one;
}

// The registers of a numeric `for`, from its first. A loop that is *in place* has three, and counts in its variable:
// for_prepare, which then has branch.other set, exchanges the first value and the step.
struct ForRegisters {
  int index;
  int limit;
  int step;
  int variable;
};
inline constexpr ForRegisters for_with_copy{0, 1, 2, 3};
inline constexpr ForRegisters for_in_place{2, 1, 0, 2};

constexpr ForRegisters for_registers(Opcode opcode) {
  return opcode == Opcode::for_step || opcode == Opcode::for_step_by_one ? for_in_place : for_with_copy;
}
constexpr bool prepares_in_place(const Instruction& prepare) { return prepare.branch.other != 0; }

constexpr bool has_jump(Opcode opcode) { return is_conditional(opcode) || format_of(opcode) == Format::flow; }

// For a conditional jump: the opcode of its pair that is taken when the test holds, or when it does not.
constexpr Opcode with_sense(Opcode test, bool if_it_holds) {
  switch (test) {
#define PERIGEE_PAIR_CASES(unused, if_true, if_false, ...) \
  case Opcode::if_true:                                    \
  case Opcode::if_false: return if_it_holds ? Opcode::if_true : Opcode::if_false;
    PERIGEE_TEST_PAIRS(PERIGEE_PAIR_CASES, )
#undef PERIGEE_PAIR_CASES
    default: return test;
  }
}

constexpr Opcode test_of(Opcode opcode) { return with_sense(opcode, true); }
constexpr bool jumps_if_true(Opcode opcode) { return opcode == test_of(opcode); }

// Whether an enter_compiled instruction leads to code that may run under a count hook.
constexpr bool serves_count_hook(const Instruction& entry) { return entry.a != 0; }

// `x > 1` is `1 < x` to a metamethod.
constexpr bool has_number_on_left(Opcode opcode) {
  return test_of(opcode) == Opcode::jump_if_above || test_of(opcode) == Opcode::jump_if_at_least;
}

// What follows a new_table instruction. For its first few tables, a site looks at how large the previous one grew,
// and gives the next ones that much room from the start. Later it looks at one now and then, and learns anew if several
// in a row have left much of that room empty.
struct alignas(Instruction) TableSite {
  static constexpr std::uint8_t sample_count = 6;
  static constexpr std::uint8_t most_doubts = 3;

  static TableSite& of(Instruction* pc) { return *reinterpret_cast<TableSite*>(pc + 1); }

  Table* last_table = nullptr;    // not a root: good only while Space::collection_count is `last_table_cycle`
  Shape* unused_shape = nullptr;  // where the collector expects CacheWord::other_shape
  std::uint32_t last_table_cycle = 0;
  std::uint32_t items = 0;
  TableLayout layout;
  std::uint8_t fields = 0;
  std::uint8_t samples_left : 3 = sample_count;
  std::uint8_t doubts : 2 = 0;
  bool has_sample : 1 = false;
  bool has_list : 1 = false;    // the constructor has list items, which settle the array's size
  bool is_settled : 1 = false;  // it has stopped looking, and the whole table fits `layout`
};

static_assert(sizeof(TableSite) == 2 * sizeof(Instruction));

// In words. It is a table because every walk through code waits for it at each step.
inline constexpr auto instruction_sizes = [] {
  std::array<std::uint8_t, plain_opcode_count> sizes{};
  for (std::size_t index = 0; index < sizes.size(); ++index) {
    const auto opcode = static_cast<Opcode>(index);
    sizes[index] = opcode == Opcode::new_table ? 3 : is_cached(opcode) || opcode == Opcode::enter_compiled ? 2 : 1;
  }
  return sizes;
}();

constexpr int size_of(Opcode opcode) { return instruction_sizes[static_cast<std::size_t>(opcode)]; }

// Gives a call the Link that it stores, which depends on where it lies. Other instructions are left alone.
inline void link_call(Instruction& instruction) {
  if (!is_call(instruction.plain) || instruction.plain == Opcode::iterator_call) return;
  instruction.bits = Link(instruction.c <= 1 ? Link::Kind::one_result : Link::Kind::results, &instruction).word();
}

// Whether the instruction needs State::open_end to be what the one before it left.
constexpr bool uses_open_list(const Instruction& instruction) {
  switch (instruction.plain) {
    case Opcode::call_open:
    case Opcode::enter_varargs: return true;
    case Opcode::set_list:
    case Opcode::tail_call:
    case Opcode::return_values:
    case Opcode::tally:
    case Opcode::close: return instruction.b == open_list;
    default: return false;
  }
}

}  // namespace perigee
