// The operations of the IR. Each is defined once, with a meaning that no processor has a say in.
//
// A *word* is 64 bits: an integer, a tag or an address. Arithmetic on words wraps around. A *float* is an IEEE 754
// double, and each operation rounds by itself, so a back end must not fuse two. An *address* is one or two inputs: it
// is in[0] + in[1] * Node::scale + the offset, where in[1] may be absent.
//
// There are two levels. The `abstract` operations work on Lua's stack and objects, or mark a point for a pass. The
// lowering pass replaces them, and the back ends see only the others.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace perigee::jit {

// X(name, its result, its inputs, what Node::immediate holds, its traits)
// clang-format off
#define PERIGEE_OPERATIONS(X)                                                                                          \
  /* These belong to no block. */                                                                                      \
  X(constant, any, none, bits, pure)                                                                                   \
  X(state, word, none, none, pure)                 /* the address of the State */                                      \
  X(base, word, none, none, pure)                  /* the base of the compiled function's own frame */                 \
  X(direct_entry, word, none, none, pure)          /* the Handler that starts at `past_entry_checks` */                \
  X(virtual_object, word, none, none, pure)        /* stands for an object that has not been allocated */              \
  /* Slots of the Lua stack. A value is the tag in[0] and any payload in[1]. */                                        \
  X(load_slot_tag, word, none, slot, abstract)                                                                         \
  X(load_slot_payload, any, none, slot, abstract)                                                                      \
  X(store_slot, none, any, slot, abstract | effect) /* with Node::keeps_tag, the slot has that tag already */          \
  X(save_slot, none, any, slot, abstract | effect) /* likewise, but only slot loads, exits and calls look */           \
  X(drop_slot, none, none, slot, abstract | effect) /* the value that was saved there is dead */                       \
  X(pin_slot, none, none, slot, abstract | writes) /* what follows uses the slot through its address */                \
  X(clear_slot, none, none, slot, abstract | effect) /* the frame whose link it may hold has ended */                  \
  X(assume_slot_tag, none, one_word, slot, abstract | effect) /* the slot is known to have that constant tag */        \
  /* Tables. */                                                                                                        \
  X(new_table, word, any, table, abstract)         /* see new_table.h; exits if there is no memory */                  \
  X(new_cdata, word, any, cdata, abstract)         /* likewise; see new_cdata.h */                                     \
  X(escape, word, one_word, none, abstract)        /* in[0]. If that is virtual, it can be allocated here */           \
  X(lookup_tag, word, two_words, row, abstract | reads) /* of the raw field of in[0] with the name in[1] */            \
  X(lookup_payload, word, two_words, row, abstract | reads)                                                            \
  X(check_bounds, none, compared, none, abstract | effect) /* a guard that an index is below a size */                 \
  /* Instrumentation. */                                                                                               \
  X(checkpoint, none, none, none, abstract | effect) /* a frame state, with which a pass can add an exit here */       \
  X(poll, none, none, none, abstract | effect)     /* exits if an interrupt flag is set */                             \
  X(count_garbage, none, one_word, none, abstract | effect) /* so many objects have died virtual; may exit */          \
  X(count_instructions, none, one_word, none, abstract | effect) /* so many have run, for a count hook */              \
  X(assertion, none, compared, none, abstract | effect) /* aborts the program unless the test holds */                 \
  /* Memory. Narrow loads extend with zeros. */                                                                        \
  X(phi, any, any, none, pure)                     /* an input for each predecessor */                                 \
  X(address, word, address, offset, pure)                                                                              \
  X(load, any, address, offset, reads)             /* Node::width bytes */                                             \
  X(store, none, address_and_value, offset, writes)                                                                    \
  X(count_down, none, address_and_value, offset, effect) /* subtracts there; with an exit, takes it below zero */      \
  /* Words. */                                                                                                         \
  X(add, word, two_words, none, commutes)                                                                              \
  X(subtract, word, two_words, none, pure)                                                                             \
  X(multiply, word, two_words, none, commutes)                                                                         \
  X(multiply_high, word, two_words, none, pure)    /* the upper half of the unsigned product */                        \
  X(floor_divide, word, two_words, none, pure)     /* the divisor is neither 0 nor -1 */                               \
  X(floor_modulo, word, two_words, none, pure)     /* likewise */                                                      \
  X(bit_and, word, two_words, none, commutes)                                                                          \
  X(bit_or, word, two_words, none, commutes)                                                                           \
  X(bit_xor, word, two_words, none, commutes)                                                                          \
  X(shift_left, word, two_words, none, pure)       /* the distance is 0 to 63 */                                       \
  X(shift_right, word, two_words, none, pure)                                                                          \
  X(shift_right_signed, word, two_words, none, pure)                                                                   \
  X(sign_extend, word, two_words, none, pure)      /* from the low in[1] bits, a constant: 8, 16 or 32 */              \
  X(rotate_right, word, two_words, none, pure)     /* the distance is a constant from 1 to 63 */                       \
  X(rotate_right_32, word, two_words, none, pure)  /* the low half, by a constant from 1 to 31; the rest is 0 */       \
  X(byte_swap, word, one_word, none, pure)                                                                             \
  X(select, word, compared_and_two_words, none, pure) /* in[2] if the test holds, and otherwise in[3] */               \
  /* Floats. */                                                                                                        \
  X(float_add, floating, two_floats, none, pure)                                                                       \
  X(float_subtract, floating, two_floats, none, pure)                                                                  \
  X(float_multiply, floating, two_floats, none, pure)                                                                  \
  X(float_divide, floating, two_floats, none, pure)                                                                    \
  X(float_lesser, floating, two_floats, none, pure)  /* in[0] if it is less than in[1]; else in[1], also for NaN */    \
  X(float_greater, floating, two_floats, none, pure) /* in[0] if it is greater than in[1]; else in[1] */               \
  X(float_absolute, floating, one_float, none, pure) /* clears the sign bit */                                         \
  X(float_negate, floating, one_float, none, pure)   /* flips it */                                                    \
  X(float_sqrt, floating, one_float, none, pure)                                                                       \
  X(float_floor, floating, one_float, none, pure)                                                                      \
  X(float_ceil, floating, one_float, none, pure)                                                                       \
  X(integer_to_float, floating, one_word, none, pure) /* the nearest */                                                \
  X(float_to_integer, word, one_float, none, effect)  /* the equal one; exits if there is none, and may for -2^63 */   \
  X(float_truncate, word, one_float, none, pure)      /* toward 0; any word if the magnitude is not below 2^63 */      \
  X(float_to_single, word, one_float, none, pure)     /* the 32 bits of the nearest single, and zeros above them */    \
  X(single_to_float, floating, one_word, none, pure)  /* the single in the low 32 bits */                              \
  X(bits_to_float, floating, one_word, none, pure)                                                                     \
  X(float_to_bits, word, one_float, none, pure)                                                                        \
  /* Objects. */                                                                                                       \
  X(metamethods, word, one_word, none, reads)      /* Shape::metamethods of that metatable, or 0 for null */           \
  X(find_entry, word, three_words, tag, reads)     /* in the HashPart in[0], by the hash in[1], the key in[2]; or 0 */ \
  X(find_field, word, two_words, row, reads)       /* the address of the raw value that in[0] has for the name in[1] */ \
  X(allocate, word, any, size_class, pure)         /* a cell, or exits. An input is a constant TableSampler */         \
  X(barrier, none, three_words, none, effect)      /* for a store into in[0] of the tag in[1] and the payload in[2] */ \
  /* Control. */                                                                                                       \
  X(past_entry_checks, none, none, none, effect)   /* a mark; no node but a constant outlives it */ \
  X(guard, none, compared, none, effect)           /* exits unless the test holds */                                   \
  X(call_helper, any, any, helper, writes)         /* a C++ function, with the State before the inputs */              \
  X(call, none, two_words, fallback, hands_over)   /* to the Handler in[0] with the base in[1], and back */            \
  X(fall_back, none, two_words, fallback, hands_over) /* likewise, and the Handler gets the Fallback's instruction */  \
  X(branching_fall_back, none, two_words, fallback, hands_over | terminates) /* to successor 0 if that one jumps */    \
  X(jump, none, none, none, terminates)                                                                                \
  X(branch, none, compared, none, terminates)      /* to successor 0 if the test holds */                              \
  X(exit, none, none, none, terminates)                                                                                \
  X(return_one, none, any, count, terminates)      /* 0 or 1 values: the tag in[0], and any payload in[1] */           \
  X(leave, none, three_words, none, terminates)    /* to the Handler in[0] with the base in[1] and the pc in[2] */
// clang-format on

enum class Op : std::uint8_t {
#define PERIGEE_ENUMERATOR(name, ...) name,
  PERIGEE_OPERATIONS(PERIGEE_ENUMERATOR)
#undef PERIGEE_ENUMERATOR
};

// The representation of a node's result. Only the table above has `any`.
enum class Rep : std::uint8_t { none, word, floating, any };

// Of an access to memory.
enum class Width : std::uint8_t { byte = 1, two = 2, four = 4, word = 8 };

// The bits that such an access covers.
constexpr std::uint64_t mask_of(Width width) { return ~std::uint64_t{0} >> (64 - 8 * static_cast<int>(width)); }

enum class Inputs : std::uint8_t {
  none,
  one_word,
  two_words,
  three_words,
  one_float,
  two_floats,
  address,
  address_and_value,
  compared,  // two, of the representation that Node::test needs
  compared_and_two_words,
  any,
};

enum class Immediate : std::uint8_t {
  none,
  bits,
  offset,
  tag,
  size_class,
  row,
  helper,
  fallback,
  count,
  slot,
  table,
  cdata
};

struct OpInfo {
  // The traits.
  static constexpr unsigned pure = 0;
  static constexpr unsigned commutes = 1;
  static constexpr unsigned abstract = 2;
  static constexpr unsigned reads = 4;        // its result depends on the memory of Node::aliases
  static constexpr unsigned effect = 8;       // it stays even if nothing uses it; the traits below imply this one
  static constexpr unsigned writes = 16;      // it changes the memory of Node::aliases
  static constexpr unsigned hands_over = 32;  // other Lua code may run, and no node but a constant outlives it
  static constexpr unsigned terminates = 64;  // it is the last node of its block

  static constexpr auto all();

  std::string_view name;
  Rep result;
  Inputs inputs;
  Immediate immediate;
  unsigned traits;
};

constexpr auto OpInfo::all() {
  return std::array{
#define PERIGEE_INFO(name, result, inputs, immediate, traits) \
  OpInfo{#name, Rep::result, Inputs::inputs, Immediate::immediate, traits},
      PERIGEE_OPERATIONS(PERIGEE_INFO)
#undef PERIGEE_INFO
  };
}

inline constexpr auto op_infos = OpInfo::all();

constexpr const OpInfo& info_of(Op op) { return op_infos[static_cast<std::size_t>(op)]; }
constexpr bool is_commutative(Op op) { return (info_of(op).traits & OpInfo::commutes) != 0; }
constexpr bool is_abstract(Op op) { return (info_of(op).traits & OpInfo::abstract) != 0; }
constexpr bool reads_memory(Op op) { return (info_of(op).traits & OpInfo::reads) != 0; }
constexpr bool writes_memory(Op op) { return (info_of(op).traits & OpInfo::writes) != 0; }
constexpr bool has_effect(Op op) { return info_of(op).traits >= OpInfo::effect; }
constexpr bool hands_over(Op op) { return (info_of(op).traits & OpInfo::hands_over) != 0; }
constexpr bool is_terminator(Op op) { return (info_of(op).traits & OpInfo::terminates) != 0; }

// No node but a constant is used after it.
constexpr bool ends_lifetimes(Op op) { return hands_over(op) || op == Op::past_entry_checks; }

// `below` is unsigned, and two words are `disjoint` if no bit is set in both. No relation of floats holds for a NaN.
enum class Relation : std::uint8_t { equal, less, below, disjoint, float_equal, float_less, float_less_equal };

constexpr bool compares_floats(Relation relation) {
  return relation == Relation::float_equal || relation == Relation::float_less ||
         relation == Relation::float_less_equal;
}

struct Test {
  Relation relation = Relation::equal;
  bool is_negated = false;
};

}  // namespace perigee::jit
