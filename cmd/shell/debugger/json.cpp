#include "cmd/shell/debugger/json.h"

#include <utf8.h>

#include <algorithm>
#include <charconv>
#include <iterator>

// RapidJSON tests whether a stack that it has not allocated yet has room, by adding to a null pointer.
#ifdef __clang__
#pragma clang attribute push(__attribute__((no_sanitize("pointer-overflow"))), apply_to = function)
#endif
#include <rapidjson/error/en.h>
#include <rapidjson/memorystream.h>
#include <rapidjson/reader.h>
#include <rapidjson/stringbuffer.h>
#include <rapidjson/writer.h>
#ifdef __clang__
#pragma clang attribute pop
#endif

namespace perigee::shell {
namespace {

[[noreturn]] void refuse_member(std::string_view name, const char* expectation) {
  throw Refusal{"'" + std::string(name) + "' must be " + expectation};
}

std::string as_valid_utf8(std::string_view text) {
  // The library throws for a character that the end of the text cuts off, unless something follows it.
  const std::string ended = std::string(text) + '\n';
  std::string valid;
  utf8::replace_invalid(ended.begin(), ended.end(), std::back_inserter(valid));
  valid.pop_back();
  return valid;
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming): RapidJSON names the functions of a handler.
class Json::Builder : public rapidjson::BaseReaderHandler<rapidjson::UTF8<>, Builder> {
 public:
  using Size = rapidjson::SizeType;

  bool Null() { return place({}); }
  bool Bool(bool truth) { return place(truth); }
  bool RawNumber(const char* text, Size size, bool /*copy*/) { return place({Kind::number, {text, size}}); }
  bool String(const char* text, Size size, bool /*copy*/) { return place(std::string(text, size)); }
  bool Key(const char* text, Size size, bool /*copy*/) {
    open.back().names_.emplace_back(text, size);
    return true;
  }
  bool StartObject() { return begin(object()); }
  bool StartArray() { return begin(list()); }
  bool EndObject(Size /*count*/) { return end(); }
  bool EndArray(Size /*count*/) { return end(); }

  std::vector<Json> open{list()};  // the first takes the whole value

 private:
  // Parsing, copying and writing are recursive.
  static constexpr std::size_t deepest = 64;

  bool place(Json value) {
    open.back().add(std::move(value));
    return true;
  }
  bool begin(Json container) {
    open.push_back(std::move(container));
    return open.size() <= deepest + 1;
  }
  bool end() {
    Json container = std::move(open.back());
    open.pop_back();
    return place(std::move(container));
  }
};
// NOLINTEND(readability-identifier-naming)

Json Json::parse(std::string_view text) {
  rapidjson::MemoryStream stream(text.data(), text.size());
  Builder builder;
  const rapidjson::ParseResult result =
      rapidjson::Reader().Parse<rapidjson::kParseNumbersAsStringsFlag>(stream, builder);
  if (result.Code() == rapidjson::kParseErrorTermination) throw Refusal{"a message is nested too deeply"};
  if (result.IsError())
    throw Refusal{std::string("a message is not JSON: ") + rapidjson::GetParseError_En(result.Code())};
  return std::move(builder.open[0].values_[0]);
}

template <typename Writer>
void Json::write(Writer& writer, bool keeps_bytes) const {
  const auto write_string = [&](std::string_view text) {
    const std::string valid = keeps_bytes ? std::string(text) : as_valid_utf8(text);
    writer.String(valid.data(), static_cast<rapidjson::SizeType>(valid.size()));
  };
  switch (kind_) {
    case Kind::null: writer.Null(); break;
    case Kind::string: write_string(text_); break;
    case Kind::boolean:
    case Kind::number:
    case Kind::packed: writer.RawValue(text_.data(), text_.size(), rapidjson::kNumberType); break;
    case Kind::list:
      writer.StartArray();
      for (const Json& item : values_) item.write(writer, keeps_bytes);
      writer.EndArray();
      break;
    case Kind::object:
      writer.StartObject();
      for (std::size_t index = 0; index < names_.size(); ++index) {
        write_string(names_[index]);
        values_[index].write(writer, keeps_bytes);
      }
      writer.EndObject();
      break;
  }
}

std::string Json::serialized(bool keeps_bytes) const {
  rapidjson::StringBuffer buffer;
  rapidjson::Writer<rapidjson::StringBuffer> writer(buffer);
  write(writer, keeps_bytes);
  return {buffer.GetString(), buffer.GetSize()};
}

Json Json::packed() const { return {Kind::packed, serialized()}; }

Json Json::list(std::vector<Json> items) {
  Json made(Kind::list, {});
  made.values_ = std::move(items);
  return made;
}

Json Json::object(std::initializer_list<std::pair<std::string_view, Json>> members) {
  Json made(Kind::object, {});
  for (const auto& [name, value] : members) made.set(name, value);
  return made;
}

Json& Json::set(std::string_view name, Json value) {
  const std::size_t index = std::ranges::find(names_, name) - names_.begin();
  if (index == names_.size()) {
    names_.emplace_back(name);
    values_.emplace_back();
  }
  values_[index] = std::move(value);
  return *this;
}

const Json& Json::operator[](std::string_view name) const {
  static const Json missing;
  const auto found = std::ranges::find(names_, name);
  return found != names_.end() ? values_[found - names_.begin()] : missing;
}

std::string Json::text(std::string_view name) const {
  const Json& member = (*this)[name];
  if (member.kind_ != Kind::string) refuse_member(name, "a string");
  return member.text_;
}

std::string Json::text_or(std::string_view name, std::string_view fallback) const {
  return (*this)[name].is_null() ? std::string(fallback) : text(name);
}

int Json::integer(std::string_view name) const { return (*this)[name].as_integer(name); }

int Json::integer_or(std::string_view name, int fallback) const {
  return (*this)[name].is_null() ? fallback : integer(name);
}

bool Json::flag_or(std::string_view name, bool fallback) const {
  const Json& member = (*this)[name];
  if (!member.is_null() && member.kind_ != Kind::boolean) refuse_member(name, "true or false");
  return member.is_null() ? fallback : member.text_ == "true";
}

std::span<const Json> Json::items(std::string_view name) const {
  const Json& member = (*this)[name];
  const bool is_empty = member.is_null() || (member.kind_ == Kind::object && member.values_.empty());
  if (!is_empty && member.kind_ != Kind::list) refuse_member(name, "a list");
  return member.values_;
}

const Json& Json::members(std::string_view name) const {
  const Json& member = (*this)[name];
  if (!member.is_null() && !member.is_object()) refuse_member(name, "an object");
  return member;
}

int Json::as_integer(std::string_view name) const {
  int number = 0;
  const char* end = text_.data() + text_.size();
  const std::from_chars_result result = std::from_chars(text_.data(), end, number);
  if (kind_ != Kind::number || result.ec != std::errc() || result.ptr != end) refuse_member(name, "a 32-bit integer");
  return number;
}

std::string Json::as_word(std::string_view name) const {
  if (!is_scalar() || text_.find('\0') != std::string::npos) refuse_member(name, "made of text, without zero bytes");
  return text_;
}

}  // namespace perigee::shell
