#include "vm/capi/window_buffer.h"

#include <algorithm>
#include <iterator>

#include "vm/capi/slots.h"

namespace perigee::capi {

char* WindowBuffer::prepare() {
  if (end_ != window_) spill(0);
  return window_;
}

void WindowBuffer::append(std::string_view text) {
  if (try_to_fit(text)) return;
  push_text(thread_of(L), text);
  spill(1);
}

void WindowBuffer::append_top_value() {
  Thread& thread = thread_of(L);
  std::size_t length = 0;
  const char* text = text_at(thread, -1, &length);
  if (!try_to_fit({text, length})) return spill(1);
  --thread.top;
}

void WindowBuffer::push_result() { spill(0); }

bool WindowBuffer::try_to_fit(std::string_view text) {
  if (std::ssize(text) > std::end(window_) - end_) return false;
  end_ = std::ranges::copy(text, end_).out;
  return true;
}

// Moves the window's text to the string on the stack, and after it the top `following` values.
void WindowBuffer::spill(int following) {
  push_text(thread_of(L), {window_, end_});
  lua_insert(L, -1 - following);
  lua_concat(L, slot_count_ + 1 + following);
  slot_count_ = 1;
  end_ = window_;
}

}  // namespace perigee::capi
