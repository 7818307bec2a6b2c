#include "vm/object/string.h"

#include <cstring>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "vm/object/space.h"

namespace perigee {
namespace {

// Below this length, copying is cheaper than sharing a buffer.
constexpr std::size_t shortest_shared_prefix = 192;

StringBuffer* new_buffer(Space& space, std::string_view text, std::size_t capacity) {
  auto* buffer = space.make<StringBuffer>(sizeof(StringBuffer) + capacity + 1, capacity);
  if (buffer->is_large) space.expect_filling(buffer);
  buffer->used = text.copy(buffer->characters(), text.size());
  buffer->characters()[buffer->used] = '\0';
  return buffer;
}

String* append_in_buffer(Space& space, StringBuffer* buffer, std::size_t extra) {
  // NOLINTNEXTLINE(bugprone-sizeof-expression)
  auto* string = space.make<String>(sizeof(String) + sizeof(buffer), ObjectKind::long_string, buffer->used + extra);
  string->origin = String::Origin::buffer;
  string->buffer() = buffer;
  string->data = buffer->characters();
  buffer->used = string->length;
  string->data[string->length] = '\0';
  return string;
}

}  // namespace

String* new_string(Space& space, std::string_view text) {
  if (text.size() <= longest_short_string) return space.strings.intern(text);
  String* string = new_long_string(space, text.size());
  std::memcpy(string->data, text.data(), text.size());
  return string;
}

String* new_long_string(Space& space, std::size_t length) {
  if (length > Heap::unlimited / 2) throw std::bad_alloc();
  auto* string = space.make<String>(sizeof(String) + length + 1, ObjectKind::long_string, length);
  if (string->is_large) space.expect_filling(string);
  string->data[length] = '\0';
  return string;
}

String* extend_string(Space& space, String* prefix, std::size_t extra) {
  const std::size_t length = prefix->length + extra;
  if (prefix->origin == String::Origin::buffer) {
    StringBuffer* buffer = prefix->buffer();
    if (buffer->used == prefix->length && length <= buffer->capacity) return append_in_buffer(space, buffer, extra);
  }
  // A prefix that something else was appended to already is a common prefix, and not a growing text.
  const bool has_other_suffix = prefix->origin == String::Origin::buffer && prefix->buffer()->used != prefix->length;
  const bool is_growing = prefix->origin != String::Origin::plain && !has_other_suffix &&
                          prefix->length >= shortest_shared_prefix && extra <= prefix->length / 2;
  if (is_growing) return append_in_buffer(space, new_buffer(space, prefix->view(), length + length / 2), extra);

  String* string = new_long_string(space, length);
  std::memcpy(string->data, prefix->data, prefix->length);
  string->origin = String::Origin::concatenation;
  return string;
}

const char* c_string(Space& space, String* string) {
  if (string->origin != String::Origin::buffer) return string->data;
  if (string->buffer()->used != string->length) {
    StringBuffer* copy = new_buffer(space, string->view(), string->length);
    // Views of the old text may be in use, so the old buffer lives as long as the copy.
    copy->replaced = string->buffer();
    string->buffer() = copy;
    string->data = copy->characters();
    space.write_barrier(*string, copy);
  }
  string->buffer()->capacity = string->length;  // nothing may overwrite the zero byte now
  return string->data;
}

std::uint32_t hash_long_string(String* string) {
  if (string->hash == 0) string->hash = static_cast<std::uint32_t>(XXH3_64bits(string->data, string->length)) | 1;
  return string->hash;
}

}  // namespace perigee
