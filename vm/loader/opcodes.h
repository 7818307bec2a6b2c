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
  compare,         // jump, depending on R[a] and R[more.d]
  compare_small,   // jump, depending on R[a] and the number more.e, which the source has as a float if more.d is set
  flow,            // jumps in some other way; a loop counts its turns down in more.e
};

// X(name, format, the metamethod that it may call)
// clang-format off
#define PERIGEE_OPCODES(X)                                                                                         \
  X(move, unary, none)                  /* R[a] = R[b] */                                                          \
  X(load_constant, special, none)       /* R[a] = K, with the tag `c` */                                           \
  X(load_nil, special, none)            /* R[a] up to, not including, R[b] = nil */                                \
  X(get_upvalue, special, none)         /* R[a] = U[b] */                                                          \
  X(set_upvalue, special, none)         /* U[b] = R[a] */                                                          \
  X(get_field, cached_get, index)       /* R[a] = R[b].key */                                                      \
  X(get_global, cached_get, index)      /* R[a] = U[b].key */                                                      \
  X(get_method, cached_get, index)      /* R[a + 1] = R[b]; R[a] = R[b].key; other_shape is one without the key */ \
  X(get_index, binary, index)           /* R[a] = R[b][R[c]] */                                                    \
  X(get_item, binary_integer, index)    /* R[a] = R[b][K] */                                                       \
  X(set_field, cached_set, new_index)   /* R[a].key = R[b] */                                                      \
  X(set_global, cached_set, new_index)  /* U[a].key = R[b] */                                                      \
  X(set_index, special, new_index)      /* R[a][R[c]] = R[b] */                                                    \
  X(set_item, special, new_index)       /* R[a][K] = R[b] */                                                       \
  X(new_table, special, none)           /* R[a] = a table of `shape`; a TableSite follows */                       \
  X(set_list, special, none)            /* R[a][more.d + i] = R[a + i], up to the end `b` */                       \
  X(build_data, special, none)          /* the Proto's steps from more.d up to more.e; see data_runs.h */          \
  X(add, binary, add)                                                                                              \
  X(add_integer, binary_integer, add)                                                                              \
  X(add_float, binary_float, add)                                                                                  \
  X(subtract, binary, subtract)                                                                                    \
  X(subtract_integer, binary_integer, subtract)                                                                    \
  X(subtract_float, binary_float, subtract)                                                                        \
  X(multiply, binary, multiply)                                                                                    \
  X(multiply_integer, binary_integer, multiply)                                                                    \
  X(multiply_float, binary_float, multiply)                                                                        \
  X(divide, binary, divide)                                                                                        \
  X(divide_integer, binary_integer, divide)                                                                        \
  X(divide_float, binary_float, divide)                                                                            \
  X(modulo, binary, modulo)                                                                                        \
  X(modulo_integer, binary_integer, modulo)                                                                        \
  X(power, binary, power)                                                                                          \
  X(power_integer, binary_integer, power)                                                                          \
  X(floor_divide, binary, floor_divide)                                                                            \
  X(floor_divide_integer, binary_integer, floor_divide)                                                            \
  X(bit_and, binary, bit_and)                                                                                      \
  X(bit_and_integer, binary_integer, bit_and)                                                                      \
  X(bit_or, binary, bit_or)                                                                                        \
  X(bit_or_integer, binary_integer, bit_or)                                                                        \
  X(bit_xor, binary, bit_xor)                                                                                      \
  X(bit_xor_integer, binary_integer, bit_xor)                                                                      \
  X(shift_left, binary, shift_left)                                                                                \
  X(shift_left_integer, binary_integer, shift_left)                                                                \
  X(shift_right, binary, shift_right)                                                                              \
  X(shift_right_integer, binary_integer, shift_right)                                                              \
  X(negate, unary, negate)                                                                                         \
  X(bit_not, unary, bit_not)                                                                                       \
  X(logical_not, unary, none)                                                                                      \
  X(length, unary, length)                                                                                         \
  X(concatenate, special, concatenate)  /* R[a] = R[b] .. and so on, `c` operands in all */                        \
  /* Each test comes as a pair: the first jumps if it holds, and the second if it does not. */                     \
  X(jump_if_truthy, test, none)                                                                                    \
  X(jump_unless_truthy, test, none)                                                                                \
  X(copy_if_truthy, test, none)         /* when it jumps, R[more.d] = R[a] */                                      \
  X(copy_unless_truthy, test, none)                                                                                \
  X(jump_if_tag, test, none)            /* K is the tag of nil, false or true */                                   \
  X(jump_unless_tag, test, none)                                                                                   \
  X(jump_if_string, test, none)         /* K is a short string */                                                  \
  X(jump_unless_string, test, none)                                                                                \
  X(jump_if_equal, compare, equal)                                                                                 \
  X(jump_unless_equal, compare, equal)                                                                             \
  X(jump_if_less, compare, less)                                                                                   \
  X(jump_unless_less, compare, less)                                                                               \
  X(jump_if_less_equal, compare, less_equal)                                                                       \
  X(jump_unless_less_equal, compare, less_equal)                                                                   \
  X(jump_if_at, compare_small, equal)                                                                              \
  X(jump_unless_at, compare_small, equal)                                                                          \
  X(jump_if_below, compare_small, less)                                                                            \
  X(jump_unless_below, compare_small, less)                                                                        \
  X(jump_if_at_most, compare_small, less_equal)                                                                    \
  X(jump_unless_at_most, compare_small, less_equal)                                                                \
  X(jump_if_above, compare_small, less)                                                                            \
  X(jump_unless_above, compare_small, less)                                                                        \
  X(jump_if_at_least, compare_small, less_equal)                                                                   \
  X(jump_unless_at_least, compare_small, less_equal)                                                               \
  /* Only `loop`, the two `for` loops and iterator_loop jump backward. */                                          \
  X(jump, flow, none)                                                                                              \
  X(loop, flow, none)                                                                                              \
  X(for_prepare, flow, none)            /* R[a] is the index, then come the limit, the step and the variable */    \
  X(for_loop, flow, none)                                                                                          \
  X(for_loop_by_one, flow, none)        /* the step is the integer 1 */                                            \
  X(iterator_loop, flow, none)          /* if R[a] ~= nil, R[more.d] = R[a] and jump */                            \
  X(iterator_call, special, none)       /* `c` results from R[a] = R[b](R[b + 1], R[b + 2]) */                     \
  X(call, special, none)                /* `c` results from R[a] = R[a](up to the end `b`); `bits` is the Link */  \
  X(call_open, special, none)           /* the arguments end at State::open_end */                                 \
  X(tail_call, special, none)           /* like `call`, but `b` may be open */                                     \
  X(return_none, special, none)                                                                                    \
  X(return_one, special, none)          /* R[a] */                                                                 \
  X(return_values, special, none)       /* from R[a] up to the end `b` */                                          \
  X(closure, special, none)             /* R[a] = a closure of child more.d */                                     \
  X(close, special, close)              /* from R[a]; `b` is open if an open list must outlast it */               \
  X(mark_to_close, special, none)       /* R[a] */                                                                 \
  X(enter_varargs, special, none)       /* moves the frame above its arguments */                                  \
  X(varargs, special, none)             /* `c` results from R[a] = ... */                                          \
  /* These are never the result of lowering. */                                                                    \
  X(lower, special, none)               /* where a function starts until it has been lowered */                    \
  X(enter_compiled, special, none)      /* go to `handler`; the DetourHeader after it has the alternative */       \
  X(observe, special, none)             /* let the JIT see the operands, and then do what `plain` says */
// clang-format on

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
constexpr bool is_arithmetic(Opcode opcode) { return opcode >= Opcode::add && opcode <= Opcode::shift_right_integer; }

constexpr bool is_conditional(Opcode opcode) {
  return opcode >= Opcode::jump_if_truthy && opcode <= Opcode::jump_unless_at_least;
}

constexpr bool is_call(Opcode opcode) { return opcode >= Opcode::iterator_call && opcode <= Opcode::tail_call; }
constexpr bool is_return(Opcode opcode) { return opcode >= Opcode::return_none && opcode <= Opcode::return_values; }

constexpr bool has_jump(Opcode opcode) { return is_conditional(opcode) || format_of(opcode) == Format::flow; }

// For a conditional jump: whether it is taken when its test holds, and the opcode of its pair that is.
constexpr bool jumps_if_true(Opcode opcode) {
  return (static_cast<int>(opcode) - static_cast<int>(Opcode::jump_if_truthy)) % 2 == 0;
}
constexpr Opcode test_of(Opcode opcode) {
  return jumps_if_true(opcode) ? opcode : static_cast<Opcode>(static_cast<int>(opcode) - 1);
}
constexpr Opcode with_sense(Opcode test, bool if_true) {
  return static_cast<Opcode>(static_cast<int>(test_of(test)) + (if_true ? 0 : 1));
}

// `x > 1` is `1 < x` to a metamethod.
constexpr bool has_number_on_left(Opcode opcode) {
  return test_of(opcode) == Opcode::jump_if_above || test_of(opcode) == Opcode::jump_if_at_least;
}

// What follows a new_table instruction. For its first few tables, a site looks at how large the previous one grew,
// and gives the next ones that much room from the start.
struct alignas(Instruction) TableSite {
  static TableSite& of(Instruction* pc) { return *reinterpret_cast<TableSite*>(pc + 1); }

  Table* last_table = nullptr;    // not a root: good only while Space::collection_count is `last_table_cycle`
  Shape* unused_shape = nullptr;  // where the collector expects CacheWord::other_shape
  std::uint32_t last_table_cycle = 0;
  std::uint32_t items = 0;
  TableLayout layout;
  std::uint8_t fields = 0;
  std::uint8_t samples_left : 5 = 0;
  bool has_sample : 1 = false;
  bool has_list : 1 = false;    // the constructor has list items, which settle the array's size
  bool is_settled : 1 = false;  // it has stopped looking, and the whole table fits `layout`
};

static_assert(sizeof(TableSite) == 2 * sizeof(Instruction));

// In words.
constexpr int size_of(Opcode opcode) {
  if (opcode == Opcode::new_table) return 3;
  return is_cached(opcode) || opcode == Opcode::enter_compiled ? 2 : 1;
}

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
    case Opcode::close: return instruction.b == open_list;
    default: return false;
  }
}

}  // namespace perigee
