// The parser's rules for table constructors. A field that is plain data does not stay in the tree: see packed_fields.h.
#include "compiler/syntax/parser.h"

namespace perigee::front_end {

Expression* Parser::parse_table() {
  const int line = lexer_.line();
  auto* table = nodes_.make<TableConstructor>(Expression{ExpressionKind::table});
  table->start = lexer_.position();
  table->header = packed_.add_header();
  lexer_.advance();

  const auto close = [&] {
    expect_closing(TokenKind::close_brace, TokenKind::open_brace, line);
    table->end = lexer_.position();
  };
  if (kind() == TokenKind::close_brace) close();
  for (TableField* last = nullptr; table->end.line == 0;) {
    const NodeStack::Mark mark = nodes_.mark();
    const std::uint32_t first = packed_.size();
    Expression* key = parse_field_key();
    const bool has_plain_key = packed_.add_key(*table, key);
    const std::uint32_t value_start = packed_.size();
    Expression* value = key != nullptr ? parse_used_expression() : parse_expression();
    const bool is_last =
        (!accept(TokenKind::comma) && !accept(TokenKind::semicolon)) || kind() == TokenKind::close_brace;
    if (is_last) close();
    if (key == nullptr) use(value);
    if (key != nullptr || !is_last || !value->has_many_values())
      ++(key != nullptr ? table->keyed_size : table->list_size);

    TableField field{key, value};
    if (has_plain_key && packed_.add_value(*table, *value, value_start)) {
      nodes_.release(mark);
      if (last != nullptr && last->is_packed() && last->packed_end == first) {
        last->packed_end = packed_.size();
        continue;
      }
      field = {.packed_start = first, .packed_end = packed_.size()};
    }
    last = (last != nullptr ? last->next : table->fields) = nodes_.make<TableField>(field);
  }
  return table;
}

// Passes "name =" or "[key] =" in a constructor. Returns null before a list item.
Expression* Parser::parse_field_key() {
  Expression* key = nullptr;
  if (kind() == TokenKind::open_bracket) {
    key = parse_bracketed_key();
  } else if (kind() == TokenKind::name && lexer_.peek() == TokenKind::assign) {
    key = make_string(expect_name());
  } else {
    return nullptr;
  }
  expect(TokenKind::assign);
  return use_key(key);
}

}  // namespace perigee::front_end
