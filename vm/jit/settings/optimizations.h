// The JIT's passes, optimizations and heuristics. Each row of an optional one gives an enumerator and a switch: the row
// `loop_peeling` is turned off by PERIGEE_JIT=no-loop-peeling. No result of a program depends on any of them.
//
// The second column is the lowest optimizing tier that uses it: see tier.h.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

// clang-format off
// The passes, in the order in which they run. Each is the function of its name in passes/.
#define PERIGEE_PASSES(X, REQUIRED)                                                                                    \
  REQUIRED(instruction_counting) /* Code for a count hook counts its instructions */                                   \
  X(phi_simplification, mid)     /* A phi with one input or with a twin is removed */                                  \
  X(loop_splitting, top)         /* Iterations with a call go through an outer loop, so the inner one has none */      \
  X(loop_peeling, top)           /* The first iteration of an innermost loop is copied to ahead of the loop */         \
  X(slot_promotion, top)         /* A loop without a call keeps its variables in registers */                          \
  X(escape_analysis, top)        /* A table that only a loop or a merge made the builder allocate is not allocated */  \
  X(tag_inference, top)          /* A variable that keeps its type through a loop has a constant tag */                \
  X(redundancy_elimination, top) /* A loop repeats no load, check or computation whose result it cannot change */      \
  X(float_phis, top)             /* A variable that holds floats stays in a float register */                          \
  X(range_check_elimination, top) /* A check that the ranges of its operands decide is removed */                      \
  X(arithmetic_narrowing, top)   /* A mask or a correction for the sign that ranges make needless is removed */        \
  X(bounds_check_hoisting, top)  /* An index that follows a loop's counter is checked once, ahead of the loop */       \
  REQUIRED(poll_insertion)       /* Loops test the interrupt flags */                                                  \
  REQUIRED(run_counting)         /* Code of a lower tier counts how often it runs */                                   \
  REQUIRED(lowering)             /* Abstract operations become loads, stores and guards */                             \
  X(exit_sums, mid)              /* A sum that only side exits need is left to them */                                 \
  REQUIRED(dead_code_elimination)                                                                                      \
  REQUIRED(block_ordering)

#define PERIGEE_NO_SWITCH(name)
#define PERIGEE_OPTIMIZATIONS(X)                                                                                       \
  PERIGEE_PASSES(X, PERIGEE_NO_SWITCH)                                                                                 \
  /* Tiering */                                                                                                        \
  X(mid_tier, mid)               /* In a large program, cheap optimized code comes before the full optimizer's */      \
  X(large_program_delay, mid)    /* A large program stays longer in baseline code, and is observed more briefly */     \
  X(churn_delay, mid)            /* A program whose functions keep dying waits longer for baseline code */             \
  X(table_resizing, mid)         /* Code is compiled again if its new tables leave much of their room empty */         \
  /* Calls */                                                                                                          \
  X(inlining, mid)               /* Lua functions and metamethods are inlined */                                       \
  X(base_cases, top)             /* The early return of a callee is inlined without the rest */                        \
  X(pcall_inlining, mid)         /* `pcall` and `xpcall` are inlined together with their function */                   \
  X(unseen_callbacks, mid)       /* A call of a new closure that has never run is left to a side exit */               \
  X(cdata, mid)                  /* Instructions work on C data and call C without a builtin */                        \
  X(observed_closures, top)      /* A loop inlines the composition of closures that the running frame holds */         \
  X(direct_entry, mid)           /* A recursive call skips the entry checks whose outcome it knows */                  \
  X(intrinsics, mid)             /* Builtins become nodes */                                                           \
  X(inline_returns, mid)         /* Several results are returned without the interpreter */                            \
  X(vararg_exits, mid)           /* A vararg function returns and makes its tail calls without the interpreter */      \
  X(callable_tables, mid)        /* A `__call` that is not inlined is called without the interpreter */                \
  X(mixed_operands, mid)         /* An operator that has met numbers and objects keeps its case for numbers */         \
  /* Fields */                                                                                                         \
  X(constant_fields, mid)        /* A field that has never changed in a watched table is a constant */                 \
  X(watched_dictionaries, mid)   /* So is one in a table that has too many fields for a shape */                       \
  X(singletons, top)             /* A table that holds its own methods and is their only receiver is watched */        \
  X(shape_groups, mid)           /* Shapes that have a key in the same slot share one check */                         \
  X(known_shapes, mid)           /* A constant table is checked only for the shape that it has now */                  \
  X(polymorphic_fields, top)     /* A site with several shapes or classes gets a case for each */                      \
  X(lookup_cache, mid)           /* A megamorphic site probes the lookup cache */                                      \
  X(slots_in_cell, top)          /* A shape vouches that its tables have their fields in their own cells */            \
  X(slot_prediction, top)        /* Otherwise the fields' address is checked, so that no load waits for it */          \
  X(unused_metamethods, top)     /* A metamethod that no table has ever had needs no check */                          \
  X(absent_inheritance, top)     /* A nil field needs no branch if the object's class is known to lack the key */      \
  X(shared_metatables, mid)      /* `setmetatable(object, { __index = Class })` makes no metatable */                  \
  /* Items and hash parts */                                                                                           \
  X(inline_hash_lookups, top)    /* A computed key is searched for without a call */                                   \
  X(inline_lengths, top)         /* `#` tries the table's last known length without a call */                          \
  X(inline_traversals, top)      /* A step of `pairs` takes no call */                                                 \
  X(traversal_ends, top)         /* Nor do its first and last steps */                                                 \
  X(zero_based_lists, mid)       /* An index of a short list that starts at 0 takes no branch and no search */         \
  X(own_items, mid)              /* A list that has a class is indexed in line before the class is asked */            \
  X(float_stores, top)           /* A float that replaces a float in an array stores no tag */                         \
  /* Strings */                                                                                                        \
  X(compared_substrings, mid)    /* A substring that is only compared is not made */                                   \
  X(pattern_searches, mid)       /* `string.find` and `string.match` take no frame, and make only the results in use */\
  X(pattern_starts, top)         /* The first byte of a constant, anchored pattern is tested without a call */         \
  X(constant_packing, top)       /* `string.pack` and `string.unpack` with a constant format become loads and shifts */\
  /* Objects and variables */                                                                                          \
  X(deferred_allocation, mid)    /* The builder allocates a table or closure only on a path where it escapes */        \
  X(inline_closures, top)        /* A closure that escapes is allocated without a call */                              \
  X(constant_upvalues, mid)      /* An upvalue that nothing assigns is a constant if its closure is known */           \
  X(invariant_upvalues, top)     /* It is loaded only once if its closure is not known */                              \
  /* Control flow */                                                                                                   \
  X(loop_tags, mid)              /* A counter or a sum is taken to keep its type through its loop */                   \
  X(loop_closures, top)          /* A closure stays virtual through a loop that is unlikely to make a call */          \
  X(jump_threading, mid)         /* A path that knows the outcome of the next test is not merged before it */          \
  X(tail_duplication, top)       /* Paths that know different callees or subtypes stay apart until that is used */     \
  X(optional_tables, top)        /* `if node then` checks for a table at once */                                       \
  X(if_conversion, mid)          /* Arithmetic on an unpredictable mix of integers and floats takes no branch */       \
  /* Back end */                                                                                                       \
  X(loop_rotation, mid)          /* A loop takes one jump for each iteration */
// clang-format on

namespace perigee::jit {

enum class Optimization : std::uint8_t {
#define PERIGEE_ENUMERATOR(name, tier) name,
  PERIGEE_OPTIMIZATIONS(PERIGEE_ENUMERATOR)
#undef PERIGEE_ENUMERATOR
};

inline constexpr auto optimization_names = std::to_array<std::string_view>({
#define PERIGEE_NAME(name, tier) #name,
    PERIGEE_OPTIMIZATIONS(PERIGEE_NAME)
#undef PERIGEE_NAME
});

class OptimizationSet {
 public:
  static constexpr OptimizationSet all() {
    OptimizationSet set;
    for (std::uint64_t& word : set.words_) word = ~std::uint64_t{0};
    return set;
  }

  [[nodiscard]] constexpr bool has(Optimization each) const { return (words_[word_of(each)] & bit_of(each)) != 0; }
  constexpr void remove(Optimization each) { words_[word_of(each)] &= ~bit_of(each); }

  friend constexpr OptimizationSet operator&(OptimizationSet left, const OptimizationSet& right) {
    for (std::size_t index = 0; index < left.words_.size(); ++index) left.words_[index] &= right.words_[index];
    return left;
  }

 private:
  static constexpr std::size_t word_bits = 64;

  static constexpr std::size_t word_of(Optimization each) { return static_cast<std::size_t>(each) / word_bits; }
  static constexpr std::uint64_t bit_of(Optimization each) {
    return std::uint64_t{1} << static_cast<std::size_t>(each) % word_bits;
  }

  std::array<std::uint64_t, (optimization_names.size() + word_bits - 1) / word_bits> words_{};
};

}  // namespace perigee::jit
