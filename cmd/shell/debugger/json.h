// A JSON value, with checked access to the members of a request. RapidJSON reads and writes it. Its own tree is not
// used, as that of its last release does not compile with current compilers.
#pragma once

#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace perigee::shell {

// Why a request is not served.
struct Refusal {
  std::string message;
};

class Json {
 public:
  Json() = default;
  Json(std::string text) : kind_(Kind::string), text_(std::move(text)) {}
  Json(std::string_view text) : Json(std::string(text)) {}
  Json(const char* text) : Json(std::string(text)) {}
  template <std::integral Number>
  Json(Number number) : kind_(Kind::number), text_(std::to_string(number)) {}
  Json(bool truth) : kind_(Kind::boolean), text_(truth ? "true" : "false") {}

  static Json list(std::vector<Json> items = {});
  static Json object(std::initializer_list<std::pair<std::string_view, Json>> members = {});
  Json& set(std::string_view name, Json value);
  void add(Json item) { values_.push_back(std::move(item)); }

  // Throws a Refusal if the text is malformed, or nested more than 64 levels deep.
  static Json parse(std::string_view text);
  // Bytes that are not UTF-8 become U+FFFD. Text that only `parse` is going to read may keep them.
  [[nodiscard]] std::string serialized(bool keeps_bytes = false) const;
  // A value that can only be serialized, and takes far less memory. It is for the items of long lists.
  [[nodiscard]] Json packed() const;

  [[nodiscard]] bool is_null() const { return kind_ == Kind::null; }
  [[nodiscard]] bool is_scalar() const {
    return kind_ == Kind::string || kind_ == Kind::number || kind_ == Kind::boolean;
  }
  // A client that is written in Lua may send an empty object as an empty list, and the other way round.
  [[nodiscard]] bool is_object() const { return kind_ == Kind::object || (kind_ == Kind::list && values_.empty()); }
  [[nodiscard]] std::span<const std::string> names() const { return names_; }
  // Null if there is no such member.
  [[nodiscard]] const Json& operator[](std::string_view name) const;

  // The rest throw a Refusal for a member of another type. One that is null counts as missing.
  [[nodiscard]] std::string text(std::string_view name) const;
  [[nodiscard]] std::string text_or(std::string_view name, std::string_view fallback) const;
  [[nodiscard]] int integer(std::string_view name) const;
  [[nodiscard]] int integer_or(std::string_view name, int fallback) const;
  [[nodiscard]] bool flag_or(std::string_view name, bool fallback) const;
  // These two are empty for one that is missing.
  [[nodiscard]] std::span<const Json> items(std::string_view name) const;
  [[nodiscard]] const Json& members(std::string_view name) const;

  // This value as an integer, or as a word of a command line: a string, or a number or boolean as it was written.
  // `name` is for the refusal.
  [[nodiscard]] int as_integer(std::string_view name) const;
  [[nodiscard]] std::string as_word(std::string_view name) const;

 private:
  enum class Kind : std::uint8_t { null, boolean, number, string, list, object, packed };
  class Builder;

  Json(Kind kind, std::string text) : kind_(kind), text_(std::move(text)) {}

  template <typename Writer>
  void write(Writer& writer, bool keeps_bytes) const;

  Kind kind_ = Kind::null;
  std::string text_;
  std::vector<std::string> names_;
  std::vector<Json> values_;
};

}  // namespace perigee::shell
