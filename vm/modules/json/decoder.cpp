// RapidJSON's reader knows the grammar. It is given a stream and an encoding of ours, by which it takes a string's
// plain bytes as whole runs and copies only a string that has escapes.
#include "vm/modules/json/decoder.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <variant>

#include "compiler/bytecode/numerals.h"
#include "compiler/support/text_encoding.h"
#include "vm/modules/json/builder.h"
#include "vm/modules/json/plain_text.h"

// Sizes are not limited to 32 bits here. That changes the library's types, so this copy has a namespace of its own.
#define RAPIDJSON_NAMESPACE perigee_modules_rapidjson
#define RAPIDJSON_NO_SIZETYPEDEFINE
namespace RAPIDJSON_NAMESPACE {
using SizeType = std::size_t;
}
#include <rapidjson/reader.h>
#include "compiler/dialect/numbers.h"
#include "vm/object/safe_integers.h"

namespace perigee::modules::json {
namespace {

namespace rapid = RAPIDJSON_NAMESPACE;

struct Document {
  [[nodiscard]] const char* end() const { return text.data() + text.size(); }

  std::string_view text;                 // a zero byte follows it
  TextBuffer unescaped;                  // empty unless the current string has an escape
  const char* lone_surrogate = nullptr;  // the first escape of a low one. The reader refuses only high ones
};

// NOLINTBEGIN(readability-identifier-naming): RapidJSON's concepts fix the names of these members.

struct Cursor {
  void Put(char byte) { *next++ = byte; }

  char* next;
};

// Both the stream that the reader takes bytes from, and the one that it writes a string's characters to.
struct Source {
  using Ch = char;

  [[nodiscard]] char Peek() const { return *next; }
  char Take() { return *next++; }
  [[nodiscard]] std::size_t Tell() const { return next - document->text.data(); }

  [[nodiscard]] char* PutBegin() const { return const_cast<char*>(next); }
  [[nodiscard]] std::size_t PutEnd(const char* begin) const { return next - begin; }
  // The character of a short escape, or else a zero at the string's end.
  [[gnu::always_inline]] void Put(char character) {
    if (character != '\0') put_escaped([character](Cursor& out) { out.Put(character); });
  }

  // Where there is one escape the next is often near, so the few bytes up to it go along.
  template <typename Write>
  [[gnu::always_inline]] void put_escaped(Write write) {
    constexpr std::size_t room = 16;
    char* const start = document->unescaped.prepare(room);
    Cursor out{start};
    write(out);
    const char* plain = next;
    while (is_plain_ascii(*plain) && out.next != start + room) out.Put(*plain++);
    next = plain;
    document->unescaped.commit(out.next - start);
  }

  const char* next;
  Document* document;
};

struct Utf8Runs {
  using Ch = char;

  [[gnu::always_inline]] static bool Validate(Source& source, Source& /*same*/) {
    const char* start = std::exchange(source.next, skip_plain_text(source.next, source.document->end()));
    TextBuffer& unescaped = source.document->unescaped;
    if (*source.next == '\\' || !unescaped.empty()) unescaped.append({start, source.next});
    return source.next != start;
  }

  [[gnu::always_inline]] static void Encode(Source& source, unsigned code) {
    constexpr std::size_t escape_size = 6;
    if (code >= 0xdc00 && code <= 0xdfff && source.document->lone_surrogate == nullptr) {
      source.document->lone_surrogate = source.next - escape_size;
    }
    source.put_escaped([code](Cursor& out) { rapid::UTF8<>::Encode(out, code); });
  }

  // The reader compiles calls of these, which its flags rule out.
  template <typename Output>
  static void Encode(Output& /*output*/, unsigned /*code*/) {}
  template <typename Output>
  static bool Validate(Source& /*source*/, Output& /*output*/) {
    return false;
  }
};

class Events {
 public:
  Events(Thread& thread, Document& document) : state_(thread.state), document_(document), builder_(thread) {}

  [[nodiscard]] const Dialect& dialect() const { return state_.dialect; }

  bool Null() { return add(null()); }
  bool Bool(bool value) { return add(Value::boolean(value)); }
  bool StartArray() { return builder_.open(false); }
  bool StartObject() { return builder_.open(true); }
  bool EndArray(std::size_t /*count*/) { return close(); }
  bool EndObject(std::size_t /*count*/) { return close(); }
  bool Key(const char* text, std::size_t size, bool is_copy) { return String(text, size, is_copy); }

  bool String(const char* text, std::size_t size, bool /*is_copy*/) {
    if (document_.unescaped.empty()) return add(new_string(state_, {text, size}));
    add(document_.unescaped.to_string());
    document_.unescaped.truncate(0);
    return document_.lone_surrogate == nullptr;
  }

  bool add(Value value) {
    builder_.add(value);
    return true;
  }

 private:
  bool close() {
    builder_.close();
    return true;
  }

  State& state_;
  Document& document_;
  Builder builder_;
};

// NOLINTEND(readability-identifier-naming)

using Reader = rapid::GenericReader<Utf8Runs, Utf8Runs>;
// "In situ" has it write strings to the stream, and not to memory of its own.
constexpr unsigned reader_flags = rapid::kParseInsituFlag | rapid::kParseValidateEncodingFlag;

// False if there is no digit.
bool skip_digits(const char*& text) {
  const char* start = text;
  while (*text >= '0' && *text <= '9') ++text;
  return text != start;
}

// On failure, the source is at the fault.
rapid::ParseErrorCode read_number(Source& source, Events& events) {
  const char* start = source.next;
  const char* next = start;
  const auto fault = [&](rapid::ParseErrorCode code) {
    source.next = next;
    return code;
  };
  if (*next == '-') ++next;
  if (*next == '0') {
    ++next;
  } else if (!skip_digits(next)) {
    return fault(rapid::kParseErrorValueInvalid);
  }
  if (*next == '.') {
    ++next;
    if (!skip_digits(next)) return fault(rapid::kParseErrorNumberMissFraction);
  }
  if (*next == 'e' || *next == 'E') {
    next += next[1] == '+' || next[1] == '-' ? 2 : 1;
    if (!skip_digits(next)) return fault(rapid::kParseErrorNumberMissExponent);
  }

  const Numeral numeral = parse_numeral({start, next}, false);
  if (const auto* integer = std::get_if<std::int64_t>(&numeral)) {
    const bool is_minus_zero = *integer == 0 && *start == '-' && rule::numbers_are_doubles(events.dialect());
    events.add(is_minus_zero ? Value::floating(-0.0) : number_from(events.dialect(), *integer));
  } else if (const double number = *std::get_if<double>(&numeral); std::isfinite(number)) {
    events.add(Value::floating(number));
  } else {
    return rapid::kParseErrorNumberTooBig;
  }
  source.next = next;
  return rapid::kParseErrorNone;
}

}  // namespace
}  // namespace perigee::modules::json

// The reader then works on a copy of the stream, which can stay in registers.
template <>
struct RAPIDJSON_NAMESPACE::StreamTraits<perigee::modules::json::Source> {
  static constexpr int copyOptimization = 1;  // NOLINT(readability-identifier-naming)
};

// Numbers are read as Lua reads them. RapidJSON's own code refuses valid ones such as 0e999, even with
// kParseNumbersAsStringsFlag, and it has no public way to replace that code.
template <>
template <>
// NOLINTNEXTLINE(readability-identifier-naming): the name is RapidJSON's
inline void perigee::modules::json::Reader::ParseNumber<perigee::modules::json::reader_flags>(
    perigee::modules::json::Source& is, perigee::modules::json::Events& handler) {
  const ParseErrorCode code = read_number(is, handler);
  if (code != kParseErrorNone) SetParseError(code, is.Tell());
}

namespace perigee::modules::json {
namespace {

// `rest` is the text from the fault on.
std::string_view describe_fault(rapid::ParseErrorCode code, std::string_view rest) {
  if (rest.empty()) return "unexpected end of the text";
  if (rest.front() == '\0') return "unexpected zero byte";
  switch (code) {
    case rapid::kParseErrorDocumentRootNotSingular: return "unexpected text after the value";
    case rapid::kParseErrorObjectMissName: return "expected a key in double quotes";
    case rapid::kParseErrorObjectMissColon: return "expected ':'";
    case rapid::kParseErrorObjectMissCommaOrCurlyBracket: return "expected ',' or '}'";
    case rapid::kParseErrorArrayMissCommaOrSquareBracket: return "expected ',' or ']'";
    case rapid::kParseErrorStringUnicodeEscapeInvalidHex: return "expected four hexadecimal digits after '\\u'";
    case rapid::kParseErrorStringUnicodeSurrogateInvalid: return "half of a surrogate pair";
    case rapid::kParseErrorStringEscapeInvalid:
    case rapid::kParseErrorStringInvalidEncoding:
      if (!is_ascii(rest.front())) return "invalid UTF-8";
      return rest.front() == '\\' ? "invalid escape" : "control character in a string";
    case rapid::kParseErrorNumberTooBig: return "number too large";
    case rapid::kParseErrorNumberMissFraction:
    case rapid::kParseErrorNumberMissExponent: return "expected a digit";
    default: return "expected a value";
  }
}

// Columns count characters.
[[noreturn]] void raise_at(Call call, std::string_view before, Piece problem) {
  const std::string_view line = before.substr(before.rfind('\n') + 1);
  const auto column = 1 + std::ranges::count_if(line, [](char byte) { return (byte & 0xc0) != 0x80; });
  call.error({"invalid JSON at line ", 1 + std::ranges::count(before, '\n'), ", column ", column, ": ", problem});
}

// A zero byte follows the text.
void parse(Call call, std::string_view text) {
  Document document{text, TextBuffer(call.state())};
  Source source{text.data(), &document};
  Events events(call.thread(), document);
  const rapid::ParseResult result = Reader().Parse<reader_flags>(source, events);

  rapid::ParseErrorCode code = result.Code();
  std::size_t offset = result.Offset();
  if (document.lone_surrogate != nullptr) {
    code = rapid::kParseErrorStringUnicodeSurrogateInvalid;
    offset = document.lone_surrogate - text.data();
  } else if (code == rapid::kParseErrorTermination) {
    raise_at(call, text.substr(0, offset - 1),
             FixedText<48>().append("nested more than ").append_number(deepest_nesting).append(" deep"));
  } else if (code == rapid::kParseErrorNone) {
    // The reader takes any zero byte for the end.
    if (source.next == document.end()) return;
    offset = source.Tell();
  }
  if (offset < 2 && offset < text.size() && text[offset] == '\0')
    raise_at(call, text.substr(0, offset), "unexpected zero byte (UTF-16 needs a byte-order mark)");
  raise_at(call, text.substr(0, offset), describe_fault(code, text.substr(offset)));
}

}  // namespace

void push_decoded(Call call, String* text) {
  State& state = call.state();
  const Unwinding unwinding(state);
  // One mark of UTF-32 starts with a zero byte.
  const bool may_have_mark = text->length != 0 && (!is_ascii(text->view().front()) ||
                                                   (text->view().front() == '\0' && has_wide_mark(text->view())));
  if (!may_have_mark) return parse(call, {c_string(state, text), text->length});

  // Only a byte-order mark can make this valid.
  Buffer<char> bytes(state.outside);
  bytes.append(text->view());
  TextBuffer plain(state);
  plain.append(decode_text(bytes));
  if (has_wide_mark(plain.view())) raise_at(call, {}, "the text is not valid UTF-16 or UTF-32");
  *plain.prepare(1) = '\0';
  parse(call, plain.view());
}

}  // namespace perigee::modules::json
