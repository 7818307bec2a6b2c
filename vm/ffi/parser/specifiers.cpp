// The words that a declaration starts with, such as `static const unsigned long`.
#include "vm/ffi/parser/grammar.h"
#include "vm/ffi/types/processor.h"

namespace perigee::ffi {
namespace {

// The words of a basic type, which come in any order.
class BasicType {
 public:
  // False if the keyword is no such word.
  bool add(Keyword keyword) {
    if (keyword < Keyword::void_ || keyword > Keyword::complex) return false;
    ++word_count_;
    if (keyword == Keyword::long_) {
      ++long_count_;
    } else if (keyword == Keyword::short_) {
      is_short_ = true;
    } else if (keyword == Keyword::complex) {
      is_complex_ = true;
    } else if (keyword == Keyword::bool_) {
      is_boolean_ = true;
    } else {
      Keyword& slot = keyword == Keyword::signed_ || keyword == Keyword::unsigned_ ? sign_ : base_;
      is_contradictory_ |= slot != Keyword::none;
      slot = keyword;
    }
    return true;
  }

  [[nodiscard]] bool is_empty() const { return word_count_ == 0; }
  [[nodiscard]] bool is_only_complex() const { return word_count_ == 1 && is_complex_; }

  // Null if the words make no type.
  const CType* resolve(TypeTable& types) const {
    if (is_contradictory_ || long_count_ > 2 || (is_short_ && long_count_ != 0)) return nullptr;
    if (base_ == Keyword::void_) return word_count_ == 1 ? &types.void_type() : nullptr;
    if (base_ == Keyword::float_ || base_ == Keyword::double_ || is_complex_) return resolve_floating(types);
    if (base_ != Keyword::none && base_ != Keyword::int_ && (is_short_ || long_count_ != 0)) return nullptr;
    // `bool` may come with a size, since old headers say `typedef int bool`.
    if (is_boolean_) return &types.boolean(word_count_ == 1 ? 1 : integer_size());
    const bool is_plain_char = base_ == Keyword::char_ && sign_ == Keyword::none;
    return &types.integer(integer_size(), is_plain_char ? is_plain_char_unsigned : sign_ == Keyword::unsigned_);
  }

 private:
  const CType* resolve_floating(TypeTable& types) const {
    const bool is_single = base_ == Keyword::float_;
    const bool is_double = base_ == Keyword::double_ || base_ == Keyword::none;
    if (!(is_single || is_double) || sign_ != Keyword::none || is_short_ || is_boolean_) return nullptr;
    if (long_count_ > (is_single ? 0 : 1)) return nullptr;
    const CType& real = types.floating(is_single ? 4 : long_count_ == 0 ? 8 : sizeof(long double));
    return is_complex_ ? &types.complex_of(real) : &real;
  }

  [[nodiscard]] std::uint32_t integer_size() const {
    if (base_ == Keyword::char_) return 1;
    if (base_ >= Keyword::int8) return 1U << (static_cast<int>(base_) - static_cast<int>(Keyword::int8));
    if (long_count_ != 0) return long_count_ == 1 ? sizeof(long) : 8;
    return is_short_ ? 2 : 4;
  }

  Keyword base_ = Keyword::none;
  Keyword sign_ = Keyword::none;
  std::size_t word_count_ = 0;
  std::size_t long_count_ = 0;
  bool is_short_ = false;
  bool is_complex_ = false;
  bool is_boolean_ = false;
  bool is_contradictory_ = false;
};

// The type that the current token names, or null.
const CType* named_type(const Parser& parser) {
  const Token& token = parser.tokens.token();
  if (token.kind != Token::Kind::identifier || token.is_parameter) return token.type;
  const Symbol* symbol = parser.scope.find(token.text);
  return symbol != nullptr && symbol->role == Symbol::Role::type_name ? symbol->type : nullptr;
}

// Null unless this is the second word of a type such as `_Complex _Float32`.
const CType* part_of_complex(const Parser& parser, const BasicType& basic) {
  return basic.is_only_complex() && parser.tokens.token().text.starts_with("_Float") ? named_type(parser) : nullptr;
}

}  // namespace

bool is_at_type(const Parser& parser) {
  const Keyword keyword = parser.tokens.token().keyword;
  return (keyword >= Keyword::void_ && keyword <= Keyword::ignored) || named_type(parser) != nullptr;
}

bool accept_qualifier(Lexer& tokens, Qualifiers& qualifiers) {
  if (tokens.is_at(Keyword::const_)) qualifiers |= const_qualifier;
  if (tokens.is_at(Keyword::volatile_)) qualifiers |= volatile_qualifier;
  return tokens.accept(Keyword::const_) || tokens.accept(Keyword::volatile_);
}

Specifiers read_specifiers(Parser& parser) {
  const Nesting nesting(parser);
  Lexer& tokens = parser.tokens;
  Specifiers specifiers;
  Qualifiers qualifiers = 0;
  BasicType basic;
  while (true) {
    read_attributes(parser, specifiers.attributes);
    if (accept_qualifier(tokens, qualifiers)) continue;
    const Keyword keyword = tokens.token().keyword;
    const bool has_type = specifiers.type != nullptr || !basic.is_empty();
    if (!has_type && keyword >= Keyword::struct_ && keyword <= Keyword::enum_) {
      specifiers.type = &read_tagged_type(parser);
      continue;
    }
    if (keyword >= Keyword::typedef_ && keyword <= Keyword::register_) {
      if (specifiers.storage_class != Keyword::none) tokens.fail({"more than one storage class"});
      specifiers.storage_class = keyword;
    } else if (const CType* named = has_type ? nullptr : named_type(parser)) {
      specifiers.type = named;
    } else if (const CType* part = specifiers.type == nullptr ? part_of_complex(parser, basic) : nullptr) {
      specifiers.type = part->is(Kind::floating) ? &parser.types.complex_of(*part->plain) : part;
    } else if (specifiers.type != nullptr) {
      // As in `typedef enum { false, true } bool`.
      if (keyword != Keyword::bool_ || specifiers.storage_class != Keyword::typedef_) break;
    } else if (!basic.add(keyword)) {
      break;
    }
    tokens.advance();
  }
  if (specifiers.type == nullptr) {
    if (basic.is_empty()) tokens.fail({"declaration specifier expected"});
    specifiers.type = basic.resolve(parser.types);
    if (specifiers.type == nullptr) tokens.fail({"invalid C type"});
  }
  specifiers.type = &parser.types.qualified(*specifiers.type, qualifiers);
  return specifiers;
}

}  // namespace perigee::ffi
