#include "compiler/syntax/parser.h"

#include <string>

#include "compiler/dialect/luajit.h"
#include "compiler/dialect/syntax.h"
#include "compiler/dialect/syntax_errors.h"
#include "compiler/syntax/syntax_error.h"

namespace perigee::front_end {
namespace {

FixedText<16> quoted_spelling(TokenKind kind, const Dialect& dialect) {
  const std::string_view quote = kind < TokenKind::name || rule::quotes_token_classes(dialect) ? "'" : "";
  return FixedText<16>().append(quote).append(spelling(kind)).append(quote);
}

}  // namespace

Parser::Parser(std::string_view source, const Dialect& dialect, SymbolTable& symbols, FunctionConsumer& consumer,
               ErrorExit& exit)
    : dialect_(dialect),
      symbols_(symbols),
      consumer_(consumer),
      lexer_(source, dialect, symbols, exit),
      nodes_(symbols.memory()),
      packed_(symbols.memory()),
      environment_{.name = symbols.intern("_ENV")},
      scopes_(lexer_, dialect, environment_, symbols.memory()) {
  if (rule::goto_is_contextual(dialect)) goto_word_ = symbols.intern("goto");
  if (!rule::has_global_declarations(dialect)) return;
  global_word_ = symbols.intern("global");
  every_name_ = symbols.intern("*");
}

const Proto* Parser::parse() {
  Function main{.packed_fields = &packed_, .start = lexer_.position(), .is_vararg = true};
  scopes_.open_function(main);
  lexer_.advance();
  parse_main_statements(main);
  if (kind() != TokenKind::end_of_source) fail_expected(TokenKind::end_of_source);
  main.end = lexer_.position();
  scopes_.close_function();
  symbols_.stop_interning();
  return consumer_.consume(main);
}

void Parser::parse_main_statements(Function& main) {
  constexpr std::uint32_t part_size = 64 * 1024;  // in bytes of source
  StatementTail tail{&main.body.first};
  std::uint32_t part_start = 0;
  NodeStack::Mark after_variables = nodes_.mark();
  for (bool is_last = false; !is_last && !at_block_end();) {
    is_last = at_last_statement();
    const std::size_t variable_count = scopes_.variable_count();
    parse_statement(tail);
    if (scopes_.variable_count() != variable_count) after_variables = nodes_.mark();
    if (lexer_.position().offset - part_start < part_size || at_block_end() || scopes_.has_open_jumps() ||
        !consumer_.takes_parts()) {
      continue;
    }
    consumer_.consume_part(main);
    main.body.first = nullptr;
    main.jump_target_count = 0;
    tail = {&main.body.first};
    part_start = lexer_.position().offset;
    last_name_ = {};
    nodes_.release(after_variables);
    packed_.truncate(0);
  }
  main.body.end = lexer_.position();
}

Expression* Parser::parse_function(int line, bool is_method) {
  const NodeStack::Mark mark = nodes_.mark();
  Function& function = *nodes_.make<Function>();
  function.line_defined = line;
  function.packed_fields = &packed_;
  const std::uint32_t packed_before = packed_.size();
  scopes_.open_function(function);
  parse_parameters(function, is_method);
  parse_statements(function.body);
  function.last_line_defined = lexer_.line();
  expect_closing(TokenKind::end, TokenKind::function, line);
  function.end = lexer_.position();
  scopes_.close_function();

  const Proto* proto = consumer_.consume(function);
  nodes_.release(mark);
  packed_.truncate(packed_before);
  return use(nodes_.make<Closure>(Expression{ExpressionKind::closure}, proto, lexer_.position()));
}

void Parser::parse_parameters(Function& function, bool is_method) {
  expect(TokenKind::open_paren);
  Variable** link = &function.parameters;
  int count = 0;
  const auto add = [&](Symbol* name) {
    *link = declare(name, ++count);
    link = &(*link)->next;
  };

  if (is_method) add(symbols_.intern("self"));
  if (kind() != TokenKind::close_paren) {
    do {
      if (kind() == TokenKind::name) {
        add(expect_name());
      } else if (accept(TokenKind::ellipsis)) {
        function.is_vararg = true;
        if (rule::declares_arg(dialect_)) function.arg_variable = declare(symbols_.intern("arg"), count + 1);
        if (!rule::has_vararg_tables(dialect_)) break;
        const bool has_name = kind() == TokenKind::name;
        function.vararg_table = declare(has_name ? expect_name() : symbols_.intern("(vararg table)"), count + 1);
        function.vararg_table->kind = VariableKind::vararg_table;
      } else {
        lexer_.fail_near_token({"<name> or '...' expected"});
      }
    } while (!function.is_vararg && accept(TokenKind::comma));
  }
  scopes_.activate(function.parameters);
  scopes_.activate(function.vararg_table);
  scopes_.activate(function.arg_variable);
  function.start = lexer_.position();
  expect(TokenKind::close_paren);
}

// Makes the `count`th variable of a declaration. It is not in scope yet.
Variable* Parser::declare(Symbol* name, int count) {
  scopes_.check_room_for_variable(count);
  return nodes_.make<Variable>(name);
}

void Parser::fail_expected(TokenKind wanted) const {
  lexer_.fail_near_token({quoted_spelling(wanted, dialect_), " expected"});
}

void Parser::fail_unclosed(TokenKind wanted, TokenKind opening, int opening_line) const {
  if (opening_line == lexer_.line()) fail_expected(wanted);
  lexer_.fail_near_token({quoted_spelling(wanted, dialect_), " expected (to close ", quoted_spelling(opening, dialect_),
                          " at line ", opening_line, ")"});
}

void Parser::fail_long_assignment() const {
  if (rule::calls_targets_variable_names(dialect_)) scopes_.fail_limit("variable names", max_nesting);
  if (rule::says_more_than_limit(dialect_)) scopes_.fail_limit("variables in assignment", max_nesting - nesting_);
  fail_nesting();
}

void Parser::fail_nesting() const {
  if (rule::says_more_than_limit(dialect_)) lexer_.fail({"chunk has too many syntax levels"});
  if (!rule::deep_nesting_overflows_c_stack(dialect_)) scopes_.fail_limit("C levels", max_nesting);
  lexer_.fail_anywhere({"C stack overflow"}, {"line ", lexer_.line(), " is nested more than ", max_nesting,
                                              " levels deep; move some of it into variables or functions"});
}

void Parser::fail_constant(const Symbol& name) const {
  if (name.variable != nullptr && name.variable->is_loop_variable) {
    lexer_.advise({"the first variable of a 'for' is read-only in Lua ", dialect_.name,
                   "; start the loop's body with 'local ", name.text, " = ", name.text, "', or use --std 5.4"});
  }
  fail_about("attempt to assign to const variable", name);
}

void Parser::fail_about(std::string_view message, const Symbol& name) const {
  lexer_.fail({message, " '", name.text, "'"});
}

}  // namespace perigee::front_end
