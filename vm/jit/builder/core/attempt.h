// One attempt at a graph, and what it passes on to the next.
//
// A graph is built in one pass, so at the head of a loop the builder does not yet know what the body changes. It goes
// by what earlier attempts have found. If that turns out wrong, the attempt still runs to its end, to learn all it can.
#pragma once

#include <algorithm>
#include <map>
#include <tuple>
#include <vector>

#include "vm/jit/builder/build_graph.h"
#include "vm/jit/builder/core/path.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {

class Loop;

struct LoopKnowledge {
  [[nodiscard]] bool is_worth_peeling() const { return is_known && !has_inner_loop && !changes.has_call; }
  [[nodiscard]] bool seldom_calls() const {
    return is_known && !has_inner_loop && changes.has_call && calls_for_a_turn < tuning::most_calls_to_split;
  }
  [[nodiscard]] bool may_change(const VirtualObject& object) const {
    return changes_every_object || std::ranges::count(changed_objects, object.site) != 0;
  }

  bool is_known = false;
  bool has_inner_loop = false;
  bool changes_every_object = false;
  bool has_odd_counter = false;  // something else than the `for` changes it
  float calls_for_a_turn = 0;
  Changes changes = {};
  std::bitset<Changes::most_slots> own_slots = {};     // that its instructions write, or that a closure has captured
  std::vector<std::uint64_t> changed_objects = {};     // the sites of virtual ones that were made before it
  std::bitset<Changes::most_slots> cannot_carry = {};  // slots that some turn leaves with nothing for a CarriedTable
  std::map<int, TagSet> tags = {};                     // that each changing slot has at the end of a turn
};

struct Knowledge {
  using Loops = std::map<std::pair<std::uint64_t, int>, LoopKnowledge>;  // by the frame's identity and the head

  // A frame's identity stands for its inliner's, the call, the function, its slot and its base. It is exact, because
  // what is known of a loop is about slots by their numbers.
  std::map<std::tuple<std::uint64_t, const Instruction*, const Function*, int, int>, std::uint64_t> frames;
  Loops loops;
  Loops without_calls;              // the inner halves of those that are split
  std::vector<const String*> keys;  // in the order of their alias classes
};

// See entries.h.
struct DirectEntry {
  std::size_t position = 0;             // in the first block
  Node* handler = nullptr;              // once it is used
  std::vector<Node*> stack_needs = {};  // constants that still lack the code's own need, which is known only at the end
};

// A loop that seldom calls is built as two with the same body, one inside the other. A turn with a call goes back to
// the outer head, so the inner loop has none: it keeps its facts, and its variables in registers.
struct SplitLoop {
  Loop* outer = nullptr;
  const InlineFrame* frame = nullptr;
  int head = 0;
};

struct Attempt {
  const BuildOptions& options;
  Knowledge& knowledge;
  std::vector<Loop*> loops = {};  // those being built, the innermost last
  SplitLoop split = {};           // the innermost of those that is
  DirectEntry direct_entry = {};
  std::size_t inlined_size = 0;
  int loop_depth = 0;  // it counts those too whose head is not built yet
  bool is_peeling = false;
  bool is_sound = true;  // no belief has turned out wrong
};

}  // namespace perigee::jit
