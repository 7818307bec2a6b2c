// Whether the native frames of C code have anything to run when an error crosses them: a destructor, a handler, or a
// `cleanup` attribute. Where they have not, a long jump does what a throw would, in a hundredth of the time.
#pragma once

#include <cstdint>
#include <vector>

namespace perigee::capi {

class CleanupFinder {
 public:
  // For the frames between the caller and the one that holds `local`, which must itself have a handler around its call.
  // True when in doubt.
  [[gnu::noinline]] bool has_cleanups_below(const void* local);

  // Walking the stack costs half as much as a throw. So a chain of calls without cleanups is remembered by the words
  // that link its frames, and recognized by comparing those.
  struct CallChain {
    struct Word {
      std::uintptr_t depth;  // in bytes below `local`
      std::uintptr_t value;
      bool is_depth;  // a saved frame pointer, which fixes the size of a frame that uses `alloca`
    };

    std::uintptr_t depth;
    std::vector<Word> words;
  };

 private:
  std::vector<CallChain> plain_chains_;
};

}  // namespace perigee::capi
