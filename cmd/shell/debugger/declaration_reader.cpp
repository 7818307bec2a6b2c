// Bytecode ties a step to a line only. So the source is compiled again with each token on a line of its own, which
// gives the same steps and ties each to a token. The parser then reads up to that token and is stopped by an error,
// which leaves each symbol pointing to the variable that it means there.
#include "cmd/shell/debugger/declaration_reader.h"

#include <memory>
#include <set>

#include "compiler/codegen/compile.h"
#include "compiler/dialect/syntax.h"
#include "compiler/syntax/parser.h"

namespace perigee::shell {
namespace {

class Discarder final : public front_end::FunctionConsumer {
 public:
  const Proto* consume(const front_end::Function& /*function*/) override { return nullptr; }
};

// Calls visit(token, line) until that gives false.
template <typename Visitor>
void read_tokens(std::string_view source, const Dialect& dialect, front_end::SymbolTable& symbols, Visitor visit) {
  front_end::ErrorExit exit;
  front_end::Lexer lexer(source, dialect, symbols, exit);
  exit.attempt([&] {
    do {
      lexer.advance();
    } while (lexer.token().kind != front_end::TokenKind::end_of_source && visit(lexer.token(), lexer.line()));
  });
}

std::string one_token_a_line(std::string_view source, const Dialect& dialect) {
  Arena arena;
  front_end::SymbolTable symbols(arena, arena.memory(), source.size());
  std::string spread;
  read_tokens(source, dialect, symbols, [&](const front_end::Token& token, int /*line*/) {
    // Where a call's parenthesis may not start a line, it stays with the token before it.
    if (*token.begin == '(' && !spread.empty() && rule::rejects_ambiguous_calls(dialect)) spread.back() = ' ';
    spread.append(token.begin, token.end).append("\n");
    return true;
  });
  return spread;
}

void set_value(tools::Declaration& declaration, const front_end::Literal& literal) {
  Constant& value = declaration.value;
  if (literal.kind == front_end::ExpressionKind::string) {
    value.kind = Constant::Kind::string;
    declaration.text = literal.string->text;
  } else if (literal.kind == front_end::ExpressionKind::integer) {
    value.kind = Constant::Kind::integer;
    value.integer = literal.integer;
  } else if (literal.kind == front_end::ExpressionKind::floating) {
    value.kind = Constant::Kind::floating;
    value.floating = literal.floating;
  } else if (literal.kind != front_end::ExpressionKind::nil) {
    value.kind = Constant::Kind::boolean;
    value.boolean = literal.kind == front_end::ExpressionKind::true_;
  }
}

tools::Declaration declaration_of(const front_end::Variable& variable) {
  tools::Declaration declaration{.depth = variable.owner_depth};
  if (is_global(variable.kind)) declaration.kind = tools::Declaration::Kind::global;
  if (variable.value != nullptr) {
    declaration.kind = tools::Declaration::Kind::constant;
    set_value(declaration, *variable.value);
  }
  for (const front_end::Variable* other = variable.shadowed; other != nullptr; other = other->shadowed) {
    if (other->owner_depth == variable.owner_depth && has_register(other->kind)) ++declaration.ordinal;
  }
  return declaration;
}

tools::Declarations declarations_on_line(std::string_view spread, const Dialect& dialect, int last_line, int depth) {
  Arena arena;
  front_end::SymbolTable symbols(arena, arena.memory(), spread.size());
  std::set<const front_end::Symbol*> names{symbols.intern("_ENV")};
  std::size_t size = 0;
  read_tokens(spread, dialect, symbols, [&](const front_end::Token& token, int line) {
    if (token.kind == front_end::TokenKind::name) names.insert(token.symbol);
    size = token.end - spread.data();
    return line < last_line;
  });
  names.insert(symbols.intern("self"));

  const std::string broken_off = std::string(spread.substr(0, size)) + " \"";
  Discarder discarder;
  front_end::ErrorExit exit;
  front_end::Parser parser(broken_off, dialect, symbols, discarder, exit);
  exit.attempt([&] { parser.parse(); });

  tools::Declarations declarations;
  for (const front_end::Symbol* name : names) {
    // The token of the step that makes a closure is the `end` of that inner function.
    const front_end::Variable* variable = name->variable;
    while (variable != nullptr && variable->owner_depth > depth) variable = variable->shadowed;
    if (variable != nullptr) declarations.emplace(name->text, declaration_of(*variable));
  }
  return declarations;
}

}  // namespace

tools::DeclarationReader open_declaration_reader(std::string_view source, const Dialect& dialect) {
  std::string spread = one_token_a_line(source, dialect);
  std::shared_ptr<const Chunk> chunk = compile(spread, "=", dialect).chunk;
  return [spread = std::move(spread), chunk = std::move(chunk)](const Proto& wanted, std::span<const int> path,
                                                                int pc) -> std::optional<tools::Declarations> {
    const Proto* proto = chunk != nullptr ? chunk->main : nullptr;
    for (const std::size_t index : path)
      proto = proto != nullptr && index < proto->children.size() ? proto->children[index] : nullptr;
    if (proto == nullptr || proto->code.size() != wanted.code.size()) return std::nullopt;
    return declarations_on_line(spread, *wanted.dialect, proto->lines[pc], static_cast<int>(path.size()) + 1);
  };
}

}  // namespace perigee::shell
