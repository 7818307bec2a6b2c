#include "vm/platform/native_stack.h"

#include <unwind.h>

#include <cstdint>

#if defined(__SANITIZE_ADDRESS__)
#define PERIGEE_HAS_FAKE_STACK
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define PERIGEE_HAS_FAKE_STACK
#endif
#endif

#ifdef PERIGEE_HAS_FAKE_STACK
#include <sanitizer/asan_interface.h>
#endif

namespace perigee::platform {
namespace {

using WordVisitor = std::function<void(const void* word)>;

// A host may run a state on a stack of its own making, so the thread's bounds are no guide. The frames are.
struct StackExtent {
  static _Unwind_Reason_Code add_frame(_Unwind_Context* frame, void* context) {
    constexpr std::uintptr_t largest_frame = std::uintptr_t{1} << 20;
    auto& extent = *static_cast<StackExtent*>(context);
    const std::uintptr_t address = _Unwind_GetCFA(frame);
    if (extent.frame_count++ == 0) extent.start = extent.end = address;
    if (address - extent.end > largest_frame) return _URC_END_OF_STACK;
    extent.end = address;
    return _URC_NO_REASON;
  }

  std::uintptr_t start = 0;
  std::uintptr_t end = 0;
  int frame_count = 0;
};

template <typename Visitor>
[[gnu::no_sanitize_address]] void read_words(std::uintptr_t start, std::uintptr_t end, const Visitor& visit) {
  for (; start + sizeof(void*) <= end; start += sizeof(void*)) {
    void* const word = *reinterpret_cast<void* const volatile*>(start);
    visit(word);
  }
}

[[gnu::noinline]] bool read_frames(const WordVisitor& visit) {
  StackExtent extent;
  _Unwind_Backtrace(StackExtent::add_frame, &extent);
  // The first frame is this function's, and the second has the registers.
  if (extent.frame_count <= 3) return false;
  read_words(extent.start, extent.end, [&](void* word) {
    visit(word);
#ifdef PERIGEE_HAS_FAKE_STACK
    // AddressSanitizer moves some of a frame's variables elsewhere.
    void* start = nullptr;
    void* end = nullptr;
    if (__asan_addr_is_in_fake_stack(__asan_get_current_fake_stack(), word, &start, &end) != nullptr)
      read_words(reinterpret_cast<std::uintptr_t>(start), reinterpret_cast<std::uintptr_t>(end), visit);
#endif
  });
  return true;
}

}  // namespace

[[gnu::noinline]] bool read_native_stack(const WordVisitor& visit) {
  __builtin_unwind_init();                           // saves the callers' registers in this frame
  const volatile bool is_read = read_frames(visit);  // a tail call would give that frame up
  return is_read;
}

}  // namespace perigee::platform
