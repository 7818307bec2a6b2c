#include "vm/capi/cleanups.h"

#include <unwind.h>

#include <algorithm>
#include <cstring>
#include <new>

#include "vm/platform/conventions.h"

namespace perigee::capi {

#if defined(__x86_64__) || defined(__aarch64__)
namespace {

#ifdef __x86_64__
constexpr int frame_pointer_register = 6;  // in DWARF's numbering
constexpr bool saves_registers_on_top = true;
#else
constexpr int frame_pointer_register = 29;
constexpr bool saves_registers_on_top = false;
#endif

constexpr std::size_t most_plain_chains = 64;

// Reads the call-site table of a function's language-specific data area, in the format that GCC, Clang and rustc share.
class CallSiteTable {
 public:
  explicit CallSiteTable(const void* area) : next_(static_cast<const std::uint8_t*>(area)) {}

  // For the call at this offset in the function. True if the table has an unusual encoding.
  bool has_landing_pad(std::uintptr_t offset) {
    if (*next_++ != omitted) return true;     // the base of the pads
    if (*next_++ != omitted) read_uleb128();  // where the types of the handlers are
    encoding_ = *next_++;
    if (encoding_ != uleb128 && encoding_ != udata4) return true;
    const std::uintptr_t size = read_uleb128();
    for (const std::uint8_t* end = next_ + size; next_ < end;) {
      const std::uintptr_t start = read_field();
      const std::uintptr_t length = read_field();
      const std::uintptr_t pad = read_field();
      read_uleb128();  // the action
      if (offset - start < length) return pad != 0;
    }
    return false;
  }

 private:
  static constexpr std::uint8_t uleb128 = 0x01;
  static constexpr std::uint8_t udata4 = 0x03;
  static constexpr std::uint8_t omitted = 0xff;

  std::uintptr_t read_uleb128() {
    std::uintptr_t value = 0;
    for (int shift = 0;; shift += 7) {
      const std::uint8_t byte = *next_++;
      value |= std::uintptr_t{byte & 0x7fU} << shift;
      if (byte < 0x80) return value;
    }
  }

  std::uintptr_t read_field() {
    if (encoding_ == uleb128) return read_uleb128();
    std::uint32_t value = 0;
    std::memcpy(&value, next_, sizeof value);
    next_ += sizeof value;
    return value;
  }

  const std::uint8_t* next_;
  std::uint8_t encoding_ = omitted;
};

[[gnu::no_sanitize_address]] std::uintptr_t stack_word_at(std::uintptr_t address) {
  return *reinterpret_cast<const std::uintptr_t*>(address);
}

// One walk up the stack, to the first frame that has a landing pad.
class StackWalk {
 public:
  StackWalk(std::uintptr_t bottom, std::uintptr_t local)
      : chain{local - bottom, {}}, bottom_(bottom), local_(local), callee_start_(bottom) {}

  static _Unwind_Reason_Code visit(_Unwind_Context* frame, void* walk) {
    return static_cast<StackWalk*>(walk)->goes_on(frame) ? _URC_NO_REASON : _URC_END_OF_STACK;
  }

  // False too if a frame has no unwind information, since no throw could cross that.
  bool has_found_cleanup = false;
  bool is_chain_complete = false;
  CleanupFinder::CallChain chain;

 private:
  bool goes_on(_Unwind_Context* frame) {
    // During a walk, this is where the callee's frame ends.
    const std::uintptr_t start = _Unwind_GetCFA(frame);
    if (has_found_cleanup) {
      has_found_cleanup = local_ < callee_start_ || local_ >= start;
      is_chain_complete = !has_found_cleanup && has_all_links_;
      return false;
    }
    const std::uintptr_t address = _Unwind_GetIP(frame);
    if (address == 0) return false;
    const std::uintptr_t frame_pointer = _Unwind_GetGR(frame, frame_pointer_register);
    if (start > bottom_) {
      if (start <= local_) note_links(start, address, frame_pointer);
      const void* area = reinterpret_cast<const void*>(_Unwind_GetLanguageSpecificData(frame));
      has_found_cleanup =
          area != nullptr && CallSiteTable(area).has_landing_pad(address - 1 - _Unwind_GetRegionStart(frame));
      callee_start_ = start;
    }
    callee_frame_pointer_ = frame_pointer;
    return true;
  }

  void note_links(std::uintptr_t callee_end, std::uintptr_t return_address, std::uintptr_t frame_pointer) {
    note_saved_word(callee_end, return_address, false);
    if (frame_pointer != callee_frame_pointer_ && frame_pointer > bottom_ && frame_pointer < local_)
      note_saved_word(callee_end, frame_pointer, true);
  }

  // The unwinder tells what the callee has saved, but not where. A second copy only makes the chain harder to match.
  void note_saved_word(std::uintptr_t callee_end, std::uintptr_t value, bool is_depth) {
    bool is_found = false;
    for (std::uintptr_t slot = callee_end - sizeof value; slot >= callee_start_; slot -= sizeof value) {
      if (stack_word_at(slot) != value) continue;
      if (chain.words.size() == chain.words.capacity()) {
        has_all_links_ = false;
        return;
      }
      chain.words.push_back({local_ - slot, is_depth ? local_ - value : value, is_depth});
      is_found = true;
      if (saves_registers_on_top) break;
    }
    has_all_links_ &= is_found;
  }

  std::uintptr_t bottom_;
  std::uintptr_t local_;
  std::uintptr_t callee_start_;
  std::uintptr_t callee_frame_pointer_ = 0;
  bool has_all_links_ = true;
};

bool is_on_stack(const CleanupFinder::CallChain& chain, std::uintptr_t bottom, std::uintptr_t local) {
  return chain.depth == local - bottom && std::ranges::all_of(chain.words, [&](const auto& word) {
           return stack_word_at(local - word.depth) == (word.is_depth ? local - word.value : word.value);
         });
}

}  // namespace

bool CleanupFinder::has_cleanups_below(const void* local) {
  // The walk needs the frame addresses and registers of a DWARF unwinder.
  if (platform::is_windows) return true;
  const auto bottom = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
  const auto top = reinterpret_cast<std::uintptr_t>(local) & ~(sizeof(void*) - 1);
  for (const CallChain& chain : plain_chains_) {
    if (is_on_stack(chain, bottom, top)) return false;
  }
  try {
    constexpr std::size_t most_words = 48;
    StackWalk walk(bottom, top);
    walk.chain.words.reserve(most_words);  // nothing may throw inside the unwinder
    _Unwind_Backtrace(StackWalk::visit, &walk);
    if (walk.is_chain_complete) {
      if (plain_chains_.size() == most_plain_chains) plain_chains_.clear();
      plain_chains_.push_back(std::move(walk.chain));
    }
    return walk.has_found_cleanup;
  } catch (const std::bad_alloc&) {
    return true;
  }
}
#else
bool CleanupFinder::has_cleanups_below(const void* /*local*/) { return true; }
#endif

}  // namespace perigee::capi
