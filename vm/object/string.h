// Strings are immutable. Short ones are interned, so equal ones are the same object.
//
// A long string that was made by concatenation may be a part of a StringBuffer, which it shares with the strings made
// before and after it. That makes `s = s .. x` and `s = x .. s` linear. Such a string is not always followed by a zero
// byte: C code gets its text from c_string.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "vm/object/value.h"

namespace perigee {

class Space;

inline constexpr std::size_t longest_short_string = 40;

struct StringBuffer : Object {
  explicit StringBuffer(std::size_t room) : Object(ObjectKind::string_buffer), limit(characters() + room) {}

  char* characters() { return reinterpret_cast<char*>(this + 1); }

  // The text that strings use, and how far it may grow. A zero byte follows it.
  char* begin = nullptr;
  char* end = nullptr;
  char* limit;
  StringBuffer* replaced = nullptr;
};

struct String : Object {
  enum class Origin : std::uint8_t { plain, buffer, external };

  String(ObjectKind string_kind, std::size_t size)
      : Object(string_kind), length(size), data(reinterpret_cast<char*>(this + 1)) {}

  [[nodiscard]] std::string_view view() const { return {data, length}; }
  [[nodiscard]] bool is_short() const { return kind == ObjectKind::short_string; }

  // Only for Origin::buffer, where this pointer takes the place of the text.
  StringBuffer*& buffer() { return *reinterpret_cast<StringBuffer**>(this + 1); }

  Origin origin = Origin::plain;
  std::uint32_t hash = 0;  // of a long string, 0 until it is needed
  std::size_t length;
  char* data;
};

static_assert(sizeof(String) == 24);

// A long string whose text is the host's.
struct ExternalString : String {
  using Release = void* (*)(void* context, void* block, std::size_t old_size, std::size_t new_size);

  // Shorter text is cheaper to copy, and the VM reads it by whole words.
  static constexpr std::size_t shortest = 256;

  ExternalString(std::string_view text, Release function, void* its_context)
      : String(ObjectKind::long_string, text.size()), release_function(function), context(its_context) {
    origin = Origin::external;
    data = const_cast<char*>(text.data());
  }

  void release() const {
    if (release_function != nullptr) release_function(context, data, length + 1, 0);
  }

  Release release_function;
  void* context;
};

String* new_string(Space& space, std::string_view text);

// A string of more than longest_short_string bytes, for the caller to fill.
String* new_long_string(Space& space, std::size_t length);

// A long string that starts with `prefix` and goes on with `extra` bytes, for the caller to fill.
String* extend_string(Space& space, String* prefix, std::size_t extra);
// One that has those bytes first, and ends with `suffix`.
String* extend_string_in_front(Space& space, String* suffix, std::size_t extra);

// The text followed by a zero byte. It stays in place as long as the string lives.
const char* c_string(Space& space, String* string);

// For a state that is ending. Nothing may read those strings afterwards.
void release_external_strings(Space& space);

std::uint32_t hash_long_string(String* string);

inline bool same_text(const String* a, const String* b) { return a == b || a->view() == b->view(); }

}  // namespace perigee
