// A recursive-descent parser. It hands the tree of each function to a consumer as soon as the function ends, so only
// the open functions' trees are in memory.
#pragma once

#include <string_view>

#include "compiler/dialect/dialect.h"
#include "compiler/syntax/ast.h"
#include "compiler/syntax/function_consumer.h"
#include "compiler/syntax/lexer.h"
#include "compiler/syntax/node_stack.h"
#include "compiler/syntax/packed_fields.h"
#include "compiler/syntax/scopes.h"
#include "compiler/syntax/symbol_table.h"

namespace perigee::front_end {

class Parser {
 public:
  Parser(std::string_view source, const Dialect& dialect, SymbolTable& symbols, FunctionConsumer& consumer,
         ErrorExit& exit);

  // Returns what the consumer made of the main function. It runs inside ErrorExit::attempt.
  const Proto* parse();

 private:
  // Bounds the recursion of the parser, and of everything that walks its trees.
  static constexpr int max_nesting = 200;

  // Where the next statement of a block gets linked in.
  struct StatementTail {
    Statement** link;

    void append(Statement* statement) {
      *link = statement;
      link = &statement->next;
    }
  };

  // The name that was resolved last, for when it turns out to be assigned to.
  struct LastName {
    const Expression* expression = nullptr;
    const Symbol* constant = nullptr;  // the name, if it may not be
  };

  // Tokens, and errors in parser.cpp.
  [[nodiscard]] TokenKind kind() const { return lexer_.token().kind; }

  bool accept(TokenKind wanted) {
    if (kind() != wanted) return false;
    lexer_.advance();
    return true;
  }

  void expect(TokenKind wanted) {
    if (!accept(wanted)) fail_expected(wanted);
  }

  void expect_closing(TokenKind wanted, TokenKind opening, int opening_line) {
    if (!accept(wanted)) fail_unclosed(wanted, opening, opening_line);
  }

  Symbol* expect_name() {
    if (kind() != TokenKind::name) fail_expected(TokenKind::name);
    Symbol* name = lexer_.token().symbol;
    lexer_.advance();
    return name;
  }

  void check_nesting(int levels) const {
    if (levels > max_nesting) fail_nesting();
  }

  [[noreturn]] void fail_expected(TokenKind wanted) const;
  [[noreturn]] void fail_unclosed(TokenKind wanted, TokenKind opening, int opening_line) const;
  [[noreturn]] void fail_nesting() const;
  [[noreturn]] void fail_long_assignment() const;
  [[noreturn]] void fail_constant(const Symbol& name) const;
  [[noreturn]] void fail_about(std::string_view message, const Symbol& name) const;

  // Functions, in parser.cpp.
  void parse_main_statements(Function& main);
  Expression* parse_function(int line, bool is_method);
  void parse_parameters(Function& function, bool is_method);
  Variable* declare(Symbol* name, int count);

  // Statements, in parser_statements.cpp.
  [[nodiscard]] bool at_block_end() const;
  void parse_statements(Block& block);
  [[nodiscard]] bool at_last_statement() const;
  void parse_block(Block& block);
  void parse_statement(StatementTail& tail);
  void parse_label(StatementTail& tail, int line);
  Statement* parse_goto(int line);
  Statement* parse_do(int line);
  Statement* parse_if(int line);
  Statement* parse_while(int line);
  Statement* parse_repeat(int line);
  Statement* parse_for(int line);
  void parse_numeric_for_head(ForLoop& loop, Symbol* name);
  void parse_generic_for_head(ForLoop& loop, Symbol* first_name);
  Variable* declare_loop_state(ForLoop& loop, std::span<const std::string_view> names);
  Statement* parse_function_statement(int line);
  Statement* parse_return();
  Statement* parse_call_or_assignment();
  void prepare_target(const Expression& target, LastName name);

  // Declarations, in parser_declarations.cpp.
  Statement* parse_local_function();
  Statement* parse_local();
  VariableKind parse_attribute(VariableKind fallback);
  [[nodiscard]] bool at_global_statement();
  [[nodiscard]] bool at_contextual_goto();
  Statement* parse_global(int line);
  Statement* parse_global_function(int line);
  VariableKind parse_global_attribute(VariableKind fallback);

  // Expressions, in parser_expressions.cpp.
  Expression* parse_expression(int outer_precedence = 0);
  Expression* parse_used_expression(int outer_precedence = 0) { return use(parse_expression(outer_precedence)); }
  ExpressionList parse_expression_list();
  Expression* parse_unary(Operation operation);
  Expression* parse_operand();
  Expression* parse_suffixed();
  Expression* parse_primary();
  Expression* parse_field(Expression* table);
  Expression* parse_subscript(Expression* table);
  Expression* parse_bracketed_key();
  Expression* use_key(Expression* key) const;
  Expression* parse_call(Expression* callee, Expression* method, int first_line);
  Expression* resolve(Symbol* name);
  Expression* refer_to(Variable& variable);
  Expression* refer_to_global(Symbol* name);
  Expression* make_index(Expression* table, Expression* key);
  [[nodiscard]] bool is_vararg_table(const Expression& expression) const;
  Expression* make_binary(TokenKind token, Expression* left, Expression* right, int line);
  Expression* make_logical(ExpressionKind logical, Expression* left, Expression* right);
  Expression* make_concatenation(Expression* left, Expression* right, int line);
  Link* make_link(ExpressionKind link_kind, Expression* left, Expression* right);
  Literal* make_literal(ExpressionKind literal_kind);
  Literal* make_string(const Symbol* text);

  // Table constructors, in parser_constructors.cpp.
  Expression* parse_table();
  Expression* parse_field_key();

  // Notes that a variable or field is read here at the latest, although what becomes of the value is still open.
  Expression* read(Expression* expression) const {
    if (expression->line == 0) expression->line = lexer_.position().line;
    return expression;
  }

  // Notes that the value is put to its use here.
  Expression* use(Expression* expression) const {
    expression->used_at = lexer_.position();
    return read(expression);
  }

  const Dialect& dialect_;
  SymbolTable& symbols_;
  FunctionConsumer& consumer_;
  Lexer lexer_;
  NodeStack nodes_;
  PackedFields packed_;
  Variable environment_;
  Scopes scopes_;
  int nesting_ = 0;
  LastName last_name_;
  // Null in a dialect without `global`. The second is the name of the variable that `global *` declares.
  const Symbol* goto_word_ = nullptr;  // where it is no keyword
  const Symbol* global_word_ = nullptr;
  Symbol* every_name_ = nullptr;
};

}  // namespace perigee::front_end
