#include "compiler/support/long_jump.h"

#ifdef PERIGEE_HAS_LIGHT_JUMPS
// AddressSanitizer's, if the host was built with that. It sees a longjmp by itself, but not GCC's jump, and would go
// on guarding the arrays of the host's frames that the jump has left.
// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" [[gnu::weak, gnu::visibility("default")]] void __asan_handle_no_return();
#endif

namespace perigee {

void long_jump(JumpBuffer& target) {
#ifdef PERIGEE_HAS_LIGHT_JUMPS
  if (__asan_handle_no_return != nullptr) __asan_handle_no_return();
  __builtin_longjmp(target.words.data(), 1);
#else
  _longjmp(target.words, 1);
#endif
}

}  // namespace perigee
