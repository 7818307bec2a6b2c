#include "vm/object/string.h"

#include <algorithm>
#include <cstring>
#include <utility>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "compiler/support/hash_seed.h"
#include "vm/object/space.h"

namespace perigee {
namespace {

// Below this length, copying is cheaper than sharing a buffer.
constexpr std::size_t shortest_shared_text = 192;
// A buffer has spare room, which is wasted on a line that is put together from a few pieces and then kept. So a plain
// string counts, in its own bits, how often its text has been extended. A large one is too costly to copy that often.
constexpr std::uint8_t extensions_before_sharing = 8;
constexpr std::uint8_t large_extensions_before_sharing = 3;
constexpr std::size_t shortest_large_text = 2048;

// The spare room of a new buffer for `text`. One that is kept wastes it, and one that keeps growing is copied each time
// that it runs out. So the room grows with the evidence that the text will.
std::size_t spare_room(const String* text, std::size_t extra) {
  constexpr std::size_t least_further_pieces = 4;
  const std::size_t length = text->length + extra;
  const bool has_filled_a_buffer = text->origin == String::Origin::buffer;
  const std::size_t share = !has_filled_a_buffer ? 8 : length < shortest_large_text ? 4 : 2;
  return std::clamp(extra * least_further_pieces, length / share, length / 2);
}

const char* end_of(const String* string) { return string->data + string->length; }

StringBuffer* buffer_of(String* string) {
  return string->origin == String::Origin::buffer ? string->buffer() : nullptr;
}

StringBuffer* new_buffer(Space& space, std::size_t room_before, std::string_view text, std::size_t room_after) {
  const std::size_t capacity = room_before + text.size() + room_after;
  auto* buffer = space.make<StringBuffer>(sizeof(StringBuffer) + capacity + 1, capacity);
  if (buffer->is_large) space.expect_filling(buffer);
  buffer->begin = buffer->characters() + room_before;
  buffer->end = buffer->begin + text.copy(buffer->begin, text.size());
  *buffer->end = '\0';
  return buffer;
}

// The text may reach past what the buffer has had in use.
String* new_string_in(Space& space, StringBuffer* buffer, char* text, std::size_t length) {
  // NOLINTNEXTLINE(bugprone-sizeof-expression)
  auto* string = space.make<String>(sizeof(String) + sizeof(buffer), ObjectKind::long_string, length);
  string->origin = String::Origin::buffer;
  string->buffer() = buffer;
  string->data = text;
  buffer->begin = std::min(buffer->begin, text);
  buffer->end = std::max(buffer->end, text + length);
  *buffer->end = '\0';
  return string;
}

bool is_growing_text(const String* string, std::size_t extra) {
  const bool is_large = string->length >= shortest_large_text;
  const std::uint8_t needed = is_large ? large_extensions_before_sharing : extensions_before_sharing;
  return (string->origin == String::Origin::buffer || string->own_bits >= needed) &&
         string->length >= shortest_shared_text && extra <= string->length / 2;
}

// A plain string that has `old` from `offset` on.
String* new_extension_of(Space& space, const String* old, std::size_t offset, std::size_t length) {
  String* string = new_long_string(space, length);
  std::memcpy(string->data + offset, old->data, old->length);
  string->own_bits = std::min<std::uint8_t>(old->own_bits + 1, extensions_before_sharing);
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

// A string that something else was added to already is a common prefix or suffix, and not a growing text.
String* extend_string(Space& space, String* prefix, std::size_t extra) {
  const std::size_t length = prefix->length + extra;
  StringBuffer* buffer = buffer_of(prefix);
  const bool is_common = buffer != nullptr && buffer->end != end_of(prefix);
  if (buffer != nullptr && !is_common && std::cmp_less_equal(extra, buffer->limit - buffer->end))
    return new_string_in(space, buffer, prefix->data, length);
  if (is_common || !is_growing_text(prefix, extra)) return new_extension_of(space, prefix, 0, length);
  buffer = new_buffer(space, 0, prefix->view(), extra + spare_room(prefix, extra));
  return new_string_in(space, buffer, buffer->begin, length);
}

String* extend_string_in_front(Space& space, String* suffix, std::size_t extra) {
  const std::size_t length = extra + suffix->length;
  StringBuffer* buffer = buffer_of(suffix);
  const bool is_common = buffer != nullptr && buffer->begin != suffix->data;
  if (buffer == nullptr || is_common || std::cmp_greater(extra, buffer->begin - buffer->characters())) {
    if (is_common || !is_growing_text(suffix, extra)) return new_extension_of(space, suffix, extra, length);
    buffer = new_buffer(space, extra + spare_room(suffix, extra), suffix->view(), 0);
  }
  return new_string_in(space, buffer, buffer->begin - extra, length);
}

const char* c_string(Space& space, String* string) {
  if (string->origin != String::Origin::buffer) return string->data;
  if (string->buffer()->end != end_of(string)) {
    StringBuffer* copy = new_buffer(space, 0, string->view(), 0);
    // Views of the old text may be in use, so the old buffer lives as long as the copy.
    copy->replaced = string->buffer();
    string->buffer() = copy;
    string->data = copy->begin;
    space.write_barrier(*string, copy);
  }
  string->buffer()->limit = string->buffer()->end;  // nothing may overwrite the zero byte now
  return string->data;
}

void release_external_strings(Space& space) {
  for (const ExternalString* string : std::exchange(space.external_strings, {}).items) string->release();
}

std::uint32_t hash_long_string(String* string) {
  if (string->hash != 0) return string->hash;
  const auto hash = static_cast<std::uint32_t>(
      XXH3_64bits_withSecret(string->data, string->length, hash_secret.data(), sizeof hash_secret));
  return string->hash = std::max<std::uint32_t>(hash, 1);
}

}  // namespace perigee
