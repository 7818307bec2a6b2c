// A Lua frame that is being translated: that of the compiled function, or of a call that is inlined into it. It lies on
// the stack just where the interpreter would put it.
#pragma once

#include <optional>

#include "vm/jit/builder/core/path.h"
#include "vm/jit/feedback/profile.h"

namespace perigee::jit {

class Loop;

// A stack always has this much room above its top, also after it has been shrunk under a waiting frame.
inline constexpr int most_inlined_slots = 250;

// Where a frame returns to. A tail call passes it on.
struct Origin {
  InlineFrame* caller = nullptr;                 // null if it returns for real
  Instruction* call = nullptr;                   // the caller's instruction: a call, or one that has found a metamethod
  std::optional<ProtectedCall> protection = {};  // the builtin that stands between the two
};

struct InlineFrame {
  InlineFrame(Profile& translated, int first_slot, Pool& pool)
      : profile(translated), base(first_slot), waiting(pool), loops(pool) {}

  [[nodiscard]] Function& function() const { return profile.function; }
  [[nodiscard]] int size() const { return register_at(function().frame_size); }
  [[nodiscard]] bool returns_for_real() const { return origin.caller == nullptr; }

  // The innermost frame, this one or a caller, that an inlined `pcall` has called. Null if there is none.
  [[nodiscard]] const InlineFrame* protected_frame() const {
    const InlineFrame* frame = this;
    while (frame != nullptr && !frame->origin.protection) frame = frame->origin.caller;
    return frame;
  }

  Profile& profile;
  int base;
  int result_slot = 0;  // where its true link is; below `base - 1` for a vararg function
  Origin origin;
  const InlineFrame* inliner = nullptr;  // whose instruction it is built for; not the caller after a tail call
  float frequency = 1;                   // of its entry, for each entry into the code
  bool may_close_variables = false;
  std::uint32_t inlined_at = 0;  // the place of the call, if there is a profiler
  Map<int, List<Path>> waiting;  // by the index of the instruction that they have come to
  Map<int, Loop*> loops;         // those being built, by their heads
};

}  // namespace perigee::jit
