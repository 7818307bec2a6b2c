#include "vm/ffi/parser/parser.h"

#include "vm/ffi/parser/grammar.h"
#include "vm/ffi/types/rejection.h"

namespace perigee::ffi {
namespace {

// `asm("name")` gives a function or variable another name in its library.
std::string_view read_link_name(Parser& parser) {
  if (!parser.tokens.accept(Keyword::asm_)) return {};
  parser.tokens.expect("(");
  const std::string_view name = parser.types.keep(parser.tokens.expect_string());
  parser.tokens.expect(")");
  Attributes ignored;
  read_attributes(parser, ignored);
  return name;
}

// Returns the type.
const CType& read_declared_name(Parser& parser, const Specifiers& specifiers) {
  const auto [name, type, attributes] = read_declarator(parser, specifiers, Naming::required);
  const bool is_static_variable = specifiers.storage_class == Keyword::static_ && !type->is(Kind::function);
  if (specifiers.storage_class == Keyword::typedef_) {
    parser.scope.declare(name, {Symbol::Role::type_name, &parser.types.aligned(*type, attributes.last_alignment)});
  } else if (is_static_variable || parser.tokens.is_at("=")) {
    parser.scope.declare(name, {Symbol::Role::constant, type, read_constant_initializer(parser, *type)});
  } else {
    parser.scope.declare(name, {Symbol::Role::external, type, 0, read_link_name(parser)});
  }
  return *type;
}

// If it is the only one, it needs no semicolon.
void read_declaration(Parser& parser, bool is_first) {
  Lexer& tokens = parser.tokens;
  const Specifiers specifiers = read_specifiers(parser);
  const bool is_bare = tokens.is_at(";") || (tokens.is_at(Token::Kind::end) && specifiers.type->definition != nullptr);
  if (!is_bare) {
    do {
      const bool is_function = read_declared_name(parser, specifiers).is(Kind::function);
      if (is_function && tokens.accept("{")) return tokens.skip_rest_of("{", "}");
    } while (tokens.accept(","));
  }
  if (!is_first || !tokens.is_at(Token::Kind::end)) tokens.expect(";");
}

// Runs `read` on all of the source, and adds the line to its errors.
template <typename Read>
void read_source(Scope& scope, std::string_view source, std::span<const Parameter> parameters, Read read) {
  Lexer tokens(scope.types.memory(), source, parameters);
  try {
    Parser parser{scope, scope.types, tokens, false};
    tokens.advance();
    read(parser);
    if (!tokens.is_at(Token::Kind::end)) tokens.fail({"'<eof>' expected"});
  } catch (Rejection& error) {
    if (tokens.line() > 1) error.text.append(" at line ").append_number(tokens.line());
    throw;
  }
  if (tokens.has_unused_parameters()) reject({"wrong number of type parameters"});
}

}  // namespace

void parse_declarations(Scope& scope, std::string_view source, std::span<const Parameter> parameters) {
  read_source(scope, source, parameters, [](Parser& parser) {
    parser.may_introduce_tags = true;
    for (bool is_first = true; !parser.tokens.is_at(Token::Kind::end); is_first = false) {
      if (!parser.tokens.accept(";") && !accept_static_assertion(parser)) read_declaration(parser, is_first);
    }
  });
}

ParsedType parse_type(Scope& scope, std::string_view source, std::span<const Parameter> parameters) {
  ParsedType parsed{};
  read_source(scope, source, parameters, [&parsed](Parser& parser) {
    parsed.type = &read_type_name(parser);
    parsed.has_definition = parser.has_definition;
  });
  return parsed;
}

}  // namespace perigee::ffi
