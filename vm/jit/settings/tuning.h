// Every number that tunes the JIT, each with its reason. No result of a program depends on any of them.
//
// A limit that follows from a representation, such as the width of a bit set, stands beside that representation.
#pragma once

#include <cstddef>
#include <cstdint>

namespace perigee::jit::tuning {

// Tiering up
//
// Code is compiled once it has run for about as long as compiling it takes, so a function that then never runs again
// loses little.

// A hotness counter runs out after both this many runs and this many instructions.
struct Threshold {
  std::int32_t runs = 0;
  std::int32_t instructions = 0;
};

struct TierUp {
  Threshold interpreted_function;  // until baseline code
  Threshold interpreted_loop;
  Threshold baseline_function;  // until observation
  Threshold baseline_loop;
  std::int32_t observed_calls;  // until optimized code
  std::int32_t observed_iterations;
  std::int32_t calls_after_invalidation;  // until the next observation, before any back-off
  std::int32_t iterations_after_invalidation;
  std::uint32_t allowed_exits;  // through one guard of small code, before the code is invalidated
  // A program is large once it has baseline code for more instruction words than this.
  std::size_t words_of_small_program;
  // The top tier compiles this many nodes before the mid tier starts to come first.
  std::size_t nodes_of_small_program;
  std::size_t nodes_of_large_program;
  std::int64_t least_mid_tier_runs;  // until the top tier
  std::int64_t mid_tier_runs_for_a_node;
};

// Baseline code for the smallest function takes as long to make as interpreting some 6,000 instructions, most of it in
// the kernel. Optimizing the smallest loop takes as long as some 50,000, and each further instruction of the loop as
// long as running that instruction some 2,000 times.
inline constexpr TierUp usual_tier_up{.interpreted_function = {.runs = 100, .instructions = 4000},
                                      .interpreted_loop = {.runs = 200, .instructions = 6000},
                                      .baseline_function = {.runs = 4000, .instructions = 140'000},
                                      .baseline_loop = {.runs = 6000, .instructions = 400'000},
                                      .observed_calls = 200,
                                      .observed_iterations = 400,
                                      .calls_after_invalidation = 1500,
                                      .iterations_after_invalidation = 2000,
                                      .allowed_exits = 50,
                                      .words_of_small_program = 2500,
                                      .nodes_of_small_program = 40'000,
                                      .nodes_of_large_program = 4000,
                                      .least_mid_tier_runs = 20'000,
                                      .mid_tier_runs_for_a_node = 400};

// For PERIGEE_JIT=eager. A few runs of baseline code show whether it hands over to the optimizer properly.
inline constexpr TierUp eager_tier_up{.interpreted_function = {},
                                      .interpreted_loop = {},
                                      .baseline_function = {.runs = 4},
                                      .baseline_loop = {.runs = 4},
                                      .observed_calls = 0,
                                      .observed_iterations = 1,
                                      .calls_after_invalidation = 0,
                                      .iterations_after_invalidation = 1,
                                      .allowed_exits = 1,
                                      .words_of_small_program = SIZE_MAX,
                                      .nodes_of_small_program = SIZE_MAX,
                                      .nodes_of_large_program = SIZE_MAX,
                                      .least_mid_tier_runs = 300,
                                      .mid_tier_runs_for_a_node = 0};

// In a large program, compiling finds the caches cold, and fewer warm functions stay warm. Its functions stay this many
// times as long in baseline code, and are observed this many times as briefly.
inline constexpr std::int32_t large_program_factor = 2;
// A program that keeps loading functions and dropping them wastes their baseline code. Each time that this many have
// died, the threshold for baseline code grows by its first value, up to the factor.
inline constexpr std::size_t deaths_for_a_delay = 32;
inline constexpr std::size_t largest_churn_factor = 8;
// Entering a loop's code from the interpreter costs as much as this many calls, and so counts toward the function's.
inline constexpr std::int32_t calls_for_a_loop_entry = 8;
// After `jit.off()`, a hotness counter that runs out starts again from this.
inline constexpr std::int32_t runs_between_looks_at_pause = 1000;
// Under a count hook that is due more often than this, compiled code would do little but exit.
inline constexpr std::int32_t least_compiled_hook_count = 100;

// Baseline code is six times as large as the instructions. Past this many words it leaves the processor's caches, and
// is slower than the interpreter.
inline constexpr std::size_t longest_baseline_function = 8000;
// The graph of a loop that is longer than that takes over ten megabytes, which a short run does not repay. So the loop
// waits once more for each this many of its words.
inline constexpr std::size_t words_for_a_long_loop_delay = 1000;

// The compiler's thread

// A second thread makes malloc and stdio take their locks for the rest of the process's life. So it starts only once
// the program has had this many nodes compiled, which is some milliseconds of work.
inline constexpr std::size_t nodes_before_thread = 4000;
// Code is installed this many runs after its graph was built, however fast the thread is. That is enough for it unless
// the function takes a tenth of the program's time.
inline constexpr std::int32_t calls_until_installed = 400;
inline constexpr std::int32_t iterations_until_installed = 1000;
// Each holds its memory. If the thread is further behind, the program's own thread does the work.
inline constexpr std::size_t most_queued_graphs = 2;
// For PERIGEE_JIT=staggered. Most delays are much shorter.
inline constexpr int longest_stagger_in_bits = 8;

// Invalidation

// Each invalidation doubles the wait for the next compilation, up to about a thousand times.
inline constexpr int most_back_off_doublings = 10;
// After this many, compiling has cost more than it is likely to gain, and the function stays in baseline code.
inline constexpr int most_invalidations = 24;
// Larger code costs more to compile again, so it gets TierUp::allowed_exits once more for each this many nodes.
inline constexpr std::size_t nodes_of_small_code = 256;
// Each table that outgrows its cell teaches only about its own shape, so a function that meets many stops assuming.
inline constexpr int most_slots_in_cell_failures = 4;
// A callback that still has no feedback after this many compilations may be one that cannot be observed.
inline constexpr int most_unseen_callback_failures = 3;

// Observation

// How long a function is observed, as a multiple of `observations_for(size)`. The longest comes before compiling. A
// callee needs only enough to be inlined, and after an exit only the one surprise is of interest.
inline constexpr std::size_t observation_before_compiling = 100;
inline constexpr std::size_t observation_of_a_callee = 20;
inline constexpr std::size_t observation_after_exit = 4;
// A call runs only a part of a large function's instruction words.
constexpr std::size_t observations_for(std::size_t words) { return words / 8 + 16; }
// Beyond this many shapes, callees or metatables, a chain of comparisons is slower than the lookup cache or a call.
inline constexpr std::size_t most_cases = 4;
// A site that has met only one receiver in this many calls is unlikely to meet a second.
inline constexpr std::uint32_t calls_of_a_singleton = 16;
// Each item of `table.unpack` takes a load and a guard, so a longer list is left to the builtin.
inline constexpr int longest_unpacked_list = 8;

// The cost of one compilation, for which the program waits

// In the units of Budget: some tens of milliseconds.
inline constexpr std::size_t compilation_budget = 6'000'000;
// Register allocation takes time that grows faster than the graph.
inline constexpr std::size_t most_nodes = 40'000;
// The builder goes through a loop once more if a `goto` enters it in the middle. Nested ones multiply, and a function
// is not begun if its instructions might be built more often than this in all.
inline constexpr std::size_t most_built_instructions = 100'000;
// Each level takes native stack, and `goto` can nest thousands.
inline constexpr int deepest_loop_nest = 50;
// Each pass of the liveness analysis gets through one more level of loops. Only a tangle of gotos needs more.
inline constexpr int most_liveness_passes = 64;
// In bytes. The search for immutable upvalues goes through the whole chunk.
inline constexpr std::size_t largest_analyzed_chunk = std::size_t{4} << 20;
// Older facts are forgotten. That bounds the time of a search, and how long a value is kept in a register.
inline constexpr std::size_t most_facts = 320;

// Inlining. Sizes count the instructions that have run.

struct Inlining {
  std::size_t tiny_size;    // hardly larger than the call that it replaces, and so inlined however seldom it runs
  std::size_t tiny_budget;  // for a whole graph
  std::size_t largest_size;
  std::size_t budget;
  bool inlines_tiny_loops;
};

inline constexpr Inlining top_tier_inlining{
    .tiny_size = 14, .tiny_budget = 800, .largest_size = 100, .budget = 400, .inlines_tiny_loops = true};
// Only accessors and the like, which take less time to build than a call.
inline constexpr Inlining mid_tier_inlining{
    .tiny_size = 10, .tiny_budget = 40, .largest_size = 0, .budget = 0, .inlines_tiny_loops = false};

// A loop repays the cost of its call, so inlining gains less.
inline constexpr std::size_t largest_inlined_loop = 40;
// A callee counts as a loop if one of its instructions runs more often than this for each call.
inline constexpr std::uint32_t fewest_iterations_of_a_loop = 4;
// Each level of a recursion multiplies the code, so the size is divided by the depth.
inline constexpr std::size_t largest_recursive_size = 40;
inline constexpr std::size_t deepest_recursion = 2;
// Each exit has to describe all the frames.
inline constexpr std::size_t deepest_inlining = 10;
// How often a call must run, for each entry into the code and for each instruction that it adds.
inline constexpr float least_frequency_for_size = 0.004F;
// A base case is inlined if it is as small as a tiny function, and takes at least this share of the calls.
inline constexpr std::size_t largest_base_case = 14;
inline constexpr float least_base_case_share = 0.3F;

// Loops. Sizes are in nodes.

// Peeling doubles the code, and a long body would not keep its invariants in registers anyway.
inline constexpr std::size_t largest_peeled_loop = 1500;
// Splitting doubles some of the code again, and pays only over many iterations, of which few make a call.
inline constexpr std::size_t largest_split_loop = 700;
inline constexpr float fewest_iterations_to_split = 6;
inline constexpr float most_calls_to_split = 0.3F;
// Observation ends at any time, so it can only tell roughly how often a loop iterates.
inline constexpr float fewest_expected_iterations = 2;
inline constexpr float most_expected_iterations = 20;
// An access under a condition may be meant to skip the ends of its array. A branch keeps less than this share of the
// iterations, however one-sided it has been, unless its other side is a slow path.
inline constexpr float share_of_every_iteration = 0.985F;
// This bounds the recursion through an index that follows the counter.
inline constexpr int most_sums_in_key = 8;
// More fields of a table that escape analysis replaces would not stay in registers.
inline constexpr std::size_t most_replaced_fields = 8;

// Branches

// No side of a branch counts for less than this, and one that is said to is a slow path.
inline constexpr float slow_path_share = 0.01F;
// A side that has been seen at all gets at least this, and so is no slow path.
inline constexpr float least_observed_share = 0.02F;
// A merge does not wait for a path with less than this share, so that the main one falls through to it.
inline constexpr float share_of_side_path = 0.3F;
// Code that has never run is still built if it needs no feedback and ends this soon, which spares an exit.
inline constexpr int most_instructions_without_feedback = 4;
// Paths with different callees stay apart for this many instructions before the call. Each is built for each callee.
inline constexpr int most_duplicated_before_call = 4;
// More would save checks under a count hook, but leave more of each period of the hook to the interpreter.
inline constexpr int most_unchecked_instructions = 32;

// Tables

// Each exit has to describe every field of a virtual table.
inline constexpr std::size_t most_virtual_slots = 32;
// A watched table that keeps gaining keys is not worth depending on.
inline constexpr int most_structure_changes = 12;
// Each table in a chain of __index tables becomes a dependency, and a chain may be a cycle.
inline constexpr int longest_constant_chain = 8;
// Each key adds an entry to the lookup cache, which every full collection has to clear.
inline constexpr std::size_t most_lookup_keys = 2048;
// Enough tables of one constructor to tell their usual size.
inline constexpr int tables_for_a_size_review = 64;

// What is expanded in line. Beyond these, the interpreter's loop or the builtin is as fast.

inline constexpr int most_compared_tags = 3;           // of the simpler operand of an equality
inline constexpr int most_extreme_arguments = 3;       // of `math.max` and `math.min`; each one more doubles the cases
inline constexpr std::uint64_t most_string_bytes = 8;  // results of `string.byte`
inline constexpr std::size_t most_packed_fields = 32;  // of a format for `string.pack` or `string.unpack`
inline constexpr int most_copied_varargs = 8;
inline constexpr int most_inline_results = 6;
inline constexpr std::size_t longest_repeated_string = 256;  // from `string.rep`, since a helper cannot collect

// Objects that escape analysis has removed still pace the collector. An exit and the collection after it cost as much
// as thousands of such objects, so exits are frequent only while the program makes objects with finalizers.

inline constexpr std::size_t objects_for_a_rare_exit = 1 << 19;
inline constexpr std::size_t objects_for_a_frequent_exit = 1 << 11;  // half of the smallest nursery
// Enough for the full collection that finds an old object dead.
inline constexpr int frequent_exits_after_a_finalizer = 1024;

// Code memory

// After a graph of this many nodes, malloc is asked to give its free memory back.
inline constexpr std::size_t nodes_of_large_graph = 2000;
// Far more than any program's hot code, so reaching it means that something compiles without end.
inline constexpr std::size_t most_code_bytes = std::size_t{64} << 20;
// Most programs need only one region, and a region is given back only when all of its code is dead.
inline constexpr std::size_t code_region_size = std::size_t{256} * 1024;

// PERIGEE_JIT=deopt. Exits are frequent enough to reach most guards, and leave the code time to get past its first.

inline constexpr std::size_t instructions_for_a_forced_exit = 3;
inline constexpr std::uint64_t longest_run_between_forced_exits = 64;

}  // namespace perigee::jit::tuning
