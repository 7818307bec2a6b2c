// `__attribute__`, `__declspec` and `_Alignas`. Those attributes that do not bear on layout are skipped.
#include <algorithm>
#include <bit>
#include <charconv>

#include "vm/ffi/parser/grammar.h"
#include "vm/ffi/types/processor.h"
#include "vm/ffi/types/rejection.h"

namespace perigee::ffi {
namespace {

void state_alignment(Attributes& attributes, std::int64_t alignment) {
  if (alignment <= 0 || alignment > largest_alignment || !std::has_single_bit(static_cast<std::uint64_t>(alignment)))
    reject({"an alignment must be a power of 2, up to ", largest_alignment});
  attributes.last_alignment = static_cast<std::uint32_t>(alignment);
  attributes.packing.least_alignment = std::max(attributes.packing.least_alignment, attributes.last_alignment);
}

// A mode such as SI, DF or V4SF. Others leave the type as it is.
void state_mode(Attributes& attributes, std::string_view mode) {
  if (mode == "byte") mode = "QI";
  if (mode == "word" || mode == "pointer") mode = sizeof(void*) == 8 ? "DI" : "SI";
  std::uint32_t lanes = 0;
  if (mode.starts_with('V'))
    mode.remove_prefix(std::from_chars(mode.data() + 1, mode.data() + mode.size(), lanes).ptr - mode.data());
  if (mode.size() != 2) return;
  const std::size_t size_power = std::string_view("QHSDTO").find(mode[0]);
  const bool is_floating = mode == "SF" || mode == "DF";
  if (size_power == std::string_view::npos || (mode[1] != 'I' && !is_floating)) return;
  attributes.mode_size = 1U << size_power;
  attributes.is_mode_floating = is_floating;
  if (lanes != 0) attributes.vector_size = std::uint64_t{lanes} * attributes.mode_size;
}

void read_attribute(Parser& parser, Attributes& attributes) {
  Lexer& tokens = parser.tokens;
  const std::string_view name = without_underscores(tokens.token().text);
  if (!tokens.accept(Token::Kind::keyword)) tokens.expect_identifier();
  if (name == "packed") attributes.packing.is_packed = true;
  if (!tokens.accept("(")) {
    if (name == "aligned") state_alignment(attributes, largest_natural_alignment);
    return;
  }
  if (name == "aligned" || name == "align") {
    state_alignment(attributes, read_constant(parser).value);
  } else if (name == "vector_size") {
    attributes.vector_size = static_cast<std::uint64_t>(read_constant(parser).value);
    if (attributes.vector_size == 0) reject({"invalid size of a vector"});
  } else if (name == "mode") {
    state_mode(attributes, without_underscores(tokens.expect_identifier()));
  } else {
    return tokens.skip_rest_of("(", ")");
  }
  tokens.expect(")");
}

void read_attribute_list(Parser& parser, Attributes& attributes) {
  parser.tokens.expect("(");
  while (!parser.tokens.accept(")")) {
    if (!parser.tokens.accept(",")) read_attribute(parser, attributes);
  }
}

}  // namespace

void read_attributes(Parser& parser, Attributes& attributes) {
  Lexer& tokens = parser.tokens;
  while (true) {
    if (tokens.accept(Keyword::attribute)) {
      tokens.expect("(");
      read_attribute_list(parser, attributes);
      tokens.expect(")");
    } else if (tokens.accept(Keyword::declspec)) {
      read_attribute_list(parser, attributes);
    } else if (tokens.accept(Keyword::alignas_)) {
      tokens.expect("(");
      const std::int64_t alignment =
          is_at_type(parser) ? read_type_name(parser).alignment : read_constant(parser).value;
      if (alignment != 0) state_alignment(attributes, alignment);
      tokens.expect(")");
    } else if (!tokens.accept(Keyword::ignored)) {
      return;
    }
  }
}

const CType& with_mode(TypeTable& types, const CType& type, const Attributes& attributes) {
  const CType* result = &type;
  if (attributes.mode_size != 0) {
    if (!type.is_number() || type.is(Kind::floating) != attributes.is_mode_floating)
      reject({"the mode does not suit the type"});
    result = attributes.is_mode_floating ? &types.floating(attributes.mode_size)
                                         : &types.integer(attributes.mode_size, type.is_unsigned);
    result = &types.qualified(*result, type.qualifiers);
  }
  return attributes.vector_size != 0 ? types.vector_of(*result, attributes.vector_size) : *result;
}

}  // namespace perigee::ffi
