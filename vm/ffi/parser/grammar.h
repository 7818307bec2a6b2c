// The parts of the parser, which call each other. Each function starts at the current token, and stops after its own.
#pragma once

#include <cstdint>
#include <string_view>

#include "vm/ffi/parser/lexer.h"
#include "vm/ffi/types/layout.h"

namespace perigee::ffi {

struct Parser {
  static constexpr int deepest_nesting = 100;

  Scope& scope;
  TypeTable& types;
  Lexer& tokens;
  bool may_introduce_tags;  // by naming them, so a misspelt one is no error
  bool has_definition = false;
  int depth = 0;
};

// Every recursion of the parser passes through one of these.
class Nesting {
 public:
  explicit Nesting(Parser& parser) : parser_(parser) {
    if (parser.depth == Parser::deepest_nesting)
      parser.tokens.fail({"declaration is nested too deeply (limit is ", Parser::deepest_nesting, ")"});
    ++parser.depth;
  }
  Nesting(const Nesting&) = delete;
  Nesting& operator=(const Nesting&) = delete;
  ~Nesting() { --parser_.depth; }

 private:
  Parser& parser_;
};

// attributes.cpp

// A number is 0 where no attribute gives it.
struct Attributes {
  Packing packing;
  std::uint32_t last_alignment = 0;  // a type takes this one, even if it is less than it had
  std::uint32_t mode_size = 0;
  bool is_mode_floating = false;
  std::uint64_t vector_size = 0;
};

// Reads any number of them, even none.
void read_attributes(Parser& parser, Attributes& attributes);
// What `mode` and `vector_size` make of the type that a declaration starts with.
const CType& with_mode(TypeTable& types, const CType& type, const Attributes& attributes);

// specifiers.cpp

struct Specifiers {
  const CType* type = nullptr;
  Keyword storage_class = Keyword::none;
  Attributes attributes = {};
};

bool is_at_type(const Parser& parser);
// False if the token is none.
bool accept_qualifier(Lexer& tokens, Qualifiers& qualifiers);
Specifiers read_specifiers(Parser& parser);

// definitions.cpp

// `struct`, `union` or `enum`, with a tag, a body or both.
const CType& read_tagged_type(Parser& parser);
// The `= value` of a `static const` declaration.
std::int64_t read_constant_initializer(Parser& parser, const CType& type);
// False if the token starts none.
bool accept_static_assertion(Parser& parser);

// declarators.cpp

enum class Naming : std::uint8_t { required, forbidden, parameter };

struct Declarator {
  std::string_view name;
  const CType* type = nullptr;
  Attributes attributes = {};  // with those of the specifiers
};

Declarator read_declarator(Parser& parser, const Specifiers& specifiers, Naming naming);
const CType& read_type_name(Parser& parser);

// expressions.cpp

struct Constant {
  std::int64_t value;
  const CType* type;
};

Constant read_constant(Parser& parser);

}  // namespace perigee::ffi
