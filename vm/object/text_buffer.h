// Builds a string piece by piece. Short texts stay inside the object; longer ones count against the heap's limit.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstring>
#include <new>
#include <string_view>

#include "compiler/support/message.h"
#include "vm/object/space.h"
#include "vm/object/string.h"

namespace perigee {

// Whatever adds text may throw std::bad_alloc, and may run an emergency collection, as any allocation does.
class TextBuffer {
 public:
  explicit TextBuffer(Space& space) : space_(space), older_(std::exchange(space.newest_text_buffer, this)) {}
  TextBuffer(const TextBuffer&) = delete;
  TextBuffer& operator=(const TextBuffer&) = delete;
  ~TextBuffer() { abandon(); }

  // Does the destructor's work for the newest buffer, whose frame a long jump is about to leave.
  void abandon() const {
    space_.newest_text_buffer = older_;
    if (!is_inline()) space_.outside.release(begin_, capacity());
  }

  [[nodiscard]] std::size_t size() const { return end_ - begin_; }
  [[nodiscard]] bool empty() const { return end_ == begin_; }
  [[nodiscard]] std::string_view view() const { return {begin_, size()}; }
  [[nodiscard]] String* to_string() const { return new_string(space_, view()); }

  [[gnu::always_inline]] void append(char character) {
    *prepare(1) = character;
    commit(1);
  }

  // `text` is not part of this buffer.
  void append(std::string_view text) {
    copy_bytes(prepare(text.size()), text);
    commit(text.size());
  }

  void append(std::size_t count, char character) {
    std::memset(prepare(count), character, count);
    commit(count);
  }

  // Room for `count` more bytes. The caller writes there, and then commits as many as it wrote.
  [[nodiscard, gnu::always_inline]] char* prepare(std::size_t count) {
    if (static_cast<std::size_t>(limit_ - end_) < count) [[unlikely]]
      grow(count);
    return end_;
  }
  void commit(std::size_t count) { end_ += count; }

  void truncate(std::size_t new_size) { end_ = begin_ + new_size; }

  // Like memcpy, but without a call for the few bytes that most pieces have.
  static void copy_bytes(char* target, std::string_view text) {
    const std::size_t count = text.size();
    const char* source = text.data();
    if (count > 16) {
      std::memcpy(target, source, count);
    } else if (count >= 8) {
      std::memcpy(target, source, 8);
      std::memcpy(target + count - 8, source + count - 8, 8);
    } else if (count >= 4) {
      std::memcpy(target, source, 4);
      std::memcpy(target + count - 4, source + count - 4, 4);
    } else if (count != 0) {
      target[0] = source[0];
      target[count / 2] = source[count / 2];
      target[count - 1] = source[count - 1];
    }
  }

 private:
  // Small, as builtins that hold a buffer call each other up to State::deepest_nesting deep.
  static constexpr std::size_t inline_size = 256;

  [[nodiscard]] bool is_inline() const { return begin_ == inline_text_; }
  [[nodiscard]] std::size_t capacity() const { return limit_ - begin_; }

  [[gnu::noinline]] void grow(std::size_t count) {
    const std::size_t used = size();
    if (count > Heap::unlimited / 4 - used) throw std::bad_alloc();
    const std::size_t held = is_inline() ? 0 : capacity();
    const std::size_t wanted = std::max({used + count, capacity() * 2, inline_size * 4});
    void* block = space_.outside.resize(held != 0 ? begin_ : nullptr, held, wanted);
    if (held == 0) std::memcpy(block, inline_text_, used);
    begin_ = static_cast<char*>(block);
    end_ = begin_ + used;
    limit_ = begin_ + wanted;
  }

  Space& space_;
  TextBuffer* older_;
  char inline_text_[inline_size];
  char* begin_ = inline_text_;
  char* end_ = begin_;
  char* limit_ = begin_ + inline_size;
};

inline String* join_pieces(Space& space, Message message) {
  TextBuffer text(space);
  append_message(text, message);
  return text.to_string();
}

// A string whose length is known beforehand needs no buffer. `fill` gets the place for its bytes.
template <typename Filler>
String* new_filled_string(Space& space, std::size_t length, Filler fill) {
  if (length > longest_short_string) {
    String* string = new_long_string(space, length);
    fill(string->data);
    return string;
  }
  std::array<char, StringTable::padding + longest_short_string> room{};
  char* const text = room.data() + StringTable::padding;
  fill(text);
  return space.strings.intern_padded({text, length});
}

}  // namespace perigee
