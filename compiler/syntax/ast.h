// The tree of one function, with names resolved, constants folded and every goto tied to its label. Functions inside
// it are compiled already and appear as their Protos.
//
// Errors, hooks and the debug library show the line of every instruction, and programs expect stock Lua's. That is
// mostly the line that a one-pass compiler has reached when it learns what to do with a value, so nodes record it.
//
// The tree's depth is bounded by the nesting limit, except along the left operands of a chain such as `a + b + c` or
// `a.b:c()`. Whoever walks the tree follows those with a loop.
#pragma once

#include <cstdint>
#include <span>

#include "compiler/bytecode/proto.h"
#include "compiler/bytecode/step.h"
#include "compiler/syntax/position.h"
#include "compiler/syntax/symbol_table.h"

namespace perigee::front_end {
// The VM has a Function, a Closure and more of its own, and one program may not have two classes of one name.
inline namespace ast {

enum class ExpressionKind : std::uint8_t {
  // Literal
  nil,
  false_,
  true_,
  integer,
  floating,
  int64,  // this and the next two are C numbers, in the order of CNumberType
  uint64,
  imaginary,
  string,
  // VariableUse
  local,
  upvalue,
  // Link
  index,
  arithmetic,  // bitwise operators too
  comparison,
  call,  // Call, which is a Link
  // Compound
  unary,
  not_,
  concatenation,
  and_,
  or_,

  table,    // TableConstructor
  closure,  // Closure
  varargs,  // a plain Expression
};

struct Expression {
  ExpressionKind kind;
  Operation operation = Operation::invalid;  // of an arithmetic, comparison or unary node
  bool is_parenthesized = false;             // so it has exactly one value, and cannot be assigned to
  int line = 0;                              // of the instruction that computes it
  Position used_at = {};                     // for the instructions that move, load or test the value

  // In a list, the next item. In the left operand of a Link, that Link, so a chain can be climbed without a stack.
  Expression* next = nullptr;

  [[nodiscard]] bool is_literal() const { return kind <= ExpressionKind::string; }
  [[nodiscard]] bool is_number() const { return kind == ExpressionKind::integer || kind == ExpressionKind::floating; }
  [[nodiscard]] bool is_c_number() const { return kind >= ExpressionKind::int64 && kind <= ExpressionKind::imaginary; }
  [[nodiscard]] bool is_truthy_literal() const { return is_literal() && kind >= ExpressionKind::true_; }
  [[nodiscard]] bool is_link() const { return kind >= ExpressionKind::index && kind <= ExpressionKind::call; }
  [[nodiscard]] bool is_logical() const { return kind == ExpressionKind::and_ || kind == ExpressionKind::or_; }
  [[nodiscard]] bool has_many_values() const {
    return (kind == ExpressionKind::call || kind == ExpressionKind::varargs) && !is_parenthesized;
  }

  template <typename Node>
  [[nodiscard]] const Node& as() const {
    return static_cast<const Node&>(*this);
  }
};

struct ExpressionList {
  Expression* first = nullptr;
  Expression* last = nullptr;
  int size = 0;

  void append(Expression* item) {
    (last != nullptr ? last->next : first) = item;
    last = item;
    ++size;
  }
};

struct Literal : Expression {
  explicit Literal(ExpressionKind literal_kind) : Expression{literal_kind} {}

  static ExpressionKind kind_of(CNumberType type) {
    return static_cast<ExpressionKind>(static_cast<int>(ExpressionKind::int64) + static_cast<int>(type));
  }
  [[nodiscard]] CNumberType c_number_type() const {
    return static_cast<CNumberType>(static_cast<int>(kind) - static_cast<int>(ExpressionKind::int64));
  }

  union {
    std::int64_t integer = 0;  // also the bits of a C number
    double floating;
    const Symbol* string;
  };
};

struct Variable {
  Symbol* name;
  Variable* next = nullptr;        // in the same declaration
  Variable* shadowed = nullptr;    // the variable that the name meant before
  const Literal* value = nullptr;  // of a compile-time constant, which has no register
  int owner_depth = 0;             // of the function that declares it; the main function's is 1
  int reach_depth = 0;             // of the innermost open function that owns or captures it
  std::uint8_t slot = 0;           // its register or upvalue in that function
  VariableKind kind = VariableKind::regular;
  bool is_captured = false;
  bool is_loop_variable = false;
};

struct VariableUse : Expression {
  int slot;  // a register or an upvalue
};

// An operation that starts by evaluating `left`. For an index, `right` is the key.
struct Link : Expression {
  Expression* left;
  Expression* right;
  bool is_mirrored = false;  // of a comparison: > or >=, so `operation` takes the operands in the other order
  bool is_negated = false;   // of a comparison: ~=
};

// `left` is the function, or the object whose method `right` names.
struct Call : Link {
  Expression* arguments = nullptr;
};

// A unary node has one operand. The others have two or more: `a .. b .. c` and `a or b or c` are one node each.
struct Compound : Expression {
  Expression* first;
  Expression* last;
};

// One field, or a run of them in PackedFields. A FieldReader gives both kinds one at a time.
struct TableField {
  [[nodiscard]] bool is_packed() const { return value == nullptr; }

  Expression* key = nullptr;  // null for a list item
  Expression* value = nullptr;
  TableField* next = nullptr;
  std::uint32_t packed_start = 0;
  std::uint32_t packed_end = 0;
};

struct TableConstructor : Expression {
  TableField* fields = nullptr;
  int list_size = 0;  // without a last item that has many values
  int keyed_size = 0;
  std::uint32_t header = 0;  // its place in PackedFields
  Position start = {};
  Position end = {};
};

struct Closure : Expression {
  const Proto* proto;
  Position end;
};

enum class StatementKind : std::uint8_t {
  local,        // LocalStatement, also for `local function`
  assignment,   // Assignment, also for a `global` statement with values
  call,         // ValuesStatement
  return_,      // ValuesStatement
  do_,          // DoStatement
  if_,          // IfStatement
  while_,       // Loop
  repeat,       // Loop
  numeric_for,  // ForLoop
  generic_for,  // ForLoop
  goto_,        // Goto, also for `break`
  label,        // Label
};

struct Statement {
  StatementKind kind;
  Position end = {};
  Statement* next = nullptr;

  template <typename Node>
  [[nodiscard]] const Node& as() const {
    return static_cast<const Node&>(*this);
  }
};

struct Block {
  Statement* first = nullptr;
  Position end = {};
  bool must_close = false;  // one of its variables is captured or to be closed
};

// A place that gotos lead to: a label statement, or the end of a loop.
struct JumpTarget {
  int id = -1;                   // numbered from zero in its function
  int close_from = no_register;  // the lowest that any forward goto to it must close
};

struct Label : Statement {
  JumpTarget target = {};
};

struct Goto : Statement {
  Position jump_at = {};
  int target_id = -1;
  int close_from = no_register;  // the first register of the variables that it leaves, if any may need closing
  bool is_backward = false;
  bool is_break = false;
};

struct LocalStatement : Statement {
  Variable* variables = nullptr;  // if the last is a compile-time constant, the last value is its value
  ExpressionList values = {};
};

struct Assignment : Statement {
  ExpressionList targets = {};
  ExpressionList values = {};
  int definition_line = 0;  // for a `global` statement, whose targets must still be nil
};

struct ValuesStatement : Statement {
  ExpressionList values = {};
  bool is_tail_call = false;
};

struct DoStatement : Statement {
  Block body = {};
};

struct Branch {
  Expression* condition = nullptr;  // null for `else`
  Block body = {};
  Branch* next = nullptr;
};

struct IfStatement : Statement {
  Branch first = {};
};

struct Loop : Statement {
  Expression* condition = nullptr;
  Block body = {};
  JumpTarget exit = {};
};

// Three scopes lie inside each other: that of the hidden state, that of the variables, and the body.
struct ForLoop : Statement {
  Variable* state = nullptr;
  Variable* variables = nullptr;
  ExpressionList values = {};
  Block body = {};
  JumpTarget exit = {};
  Position body_start = {};
  int line = 0;  // of the instructions that take the next turn
  bool must_close_variables = false;
  bool must_close_state = false;
};

class PackedFields;

struct Function {
  // The table of a named `...` is made only for a program that could tell.
  [[nodiscard]] bool needs_vararg_table() const {
    if (arg_variable != nullptr) return !uses_varargs;
    return vararg_table != nullptr && (vararg_table_uses != 0 || vararg_table->is_captured);
  }

  Variable* parameters = nullptr;
  Variable* vararg_table = nullptr;
  int vararg_table_uses = 0;         // other than to read an item
  Variable* arg_variable = nullptr;  // see rule::declares_arg
  const PackedFields* packed_fields = nullptr;
  Block body = {};
  std::span<const Capture> captures = {};
  Position start = {};
  Position end = {};
  int line_defined = 0;
  int last_line_defined = 0;
  int jump_target_count = 0;
  bool is_vararg = false;
  bool uses_varargs = false;
  bool must_close = false;  // some variable in it is captured or to be closed
};

}  // namespace ast
}  // namespace perigee::front_end
