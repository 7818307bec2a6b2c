// Ties gotos and breaks to their targets. A goto whose label is not known yet waits, and moves outward with each block
// that closes, until a label takes it or its function ends.
#include <algorithm>
#include <utility>

#include "compiler/dialect/luajit.h"
#include "compiler/dialect/syntax.h"
#include "compiler/dialect/syntax_errors.h"
#include "compiler/syntax/scopes.h"

namespace perigee::front_end {

Scopes::NameJumps& Scopes::jumps_of(const Symbol& name) {
  if (name.id >= jumps_by_symbol_.size()) jumps_by_symbol_.resize(std::size_t{name.id} * 2 + 1);
  return jumps_by_symbol_[name.id];
}

// Where a later label may shadow that of an enclosing block, only the current block's labels are certain.
int Scopes::first_label_in_sight() const {
  const std::size_t block =
      rule::labels_are_unique_in_function(dialect_) ? functions_[depth_].first_block : blocks_.size() - 1;
  return blocks_[block].first_label;
}

void Scopes::add_goto(Goto& node, const Symbol* name, int line) {
  wait({&node, name, line, {static_cast<int>(active_.size()), register_count_}, none});
}

void Scopes::wait(WaitingGoto waiting) {
  if (waiting.name != nullptr) {
    NameJumps& jumps = jumps_of(*waiting.name);
    const bool is_in_function = blocks_.size() > functions_[depth_].first_block;
    if (is_in_function && jumps.label >= first_label_in_sight()) {
      lead_backward(waiting, labels_[jumps.label]);
      return;
    }
    waiting.previous = std::exchange(jumps.last_goto, static_cast<int>(gotos_.size()));
  }
  gotos_.push_back(waiting);
}

// Whether the variables that the goto leaves are captured may show only later, so it closes them in any case.
void Scopes::lead_backward(WaitingGoto& waiting, const VisibleLabel& label) {
  waiting.node->target_id = label.target->id;
  waiting.node->is_backward = true;
  if (waiting.level.registers > label.level.registers) waiting.node->close_from = label.level.registers;
}

void Scopes::lead_forward(WaitingGoto& waiting, JumpTarget& target) {
  Goto& node = *std::exchange(waiting.node, nullptr);
  node.target_id = target.id;
  if (node.close_from == no_register) return;
  target.close_from = target.close_from == no_register ? node.close_from : std::min(target.close_from, node.close_from);
}

void Scopes::declare_label(Label& node, const Symbol& name, int line) {
  NameJumps& jumps = jumps_of(name);
  if (jumps.label >= first_label_in_sight()) {
    if (rule::reports_jumps_at_their_line(dialect_)) lexer_.fail({"duplicate label '", name.text, "'"});
    lexer_.fail({"label '", name.text, "' already defined on line ", labels_[jumps.label].line});
  }
  node.target.id = function().jump_target_count++;
  const Level level{static_cast<int>(active_.size()), register_count_};
  labels_.push_back({&node.target, &name, line, level, jumps.label});
  jumps.label = static_cast<int>(labels_.size()) - 1;
}

void Scopes::place_label(const Symbol& name, bool ends_block) {
  NameJumps& jumps = jumps_of(name);
  VisibleLabel& label = labels_[jumps.label];
  if (ends_block) label.level = blocks_.back().level;

  const WaitingGoto* first_intruder = nullptr;
  while (jumps.last_goto >= blocks_.back().first_goto) {
    WaitingGoto& waiting = gotos_[jumps.last_goto];
    if (waiting.level.variables < label.level.variables) first_intruder = &waiting;
    lead_forward(waiting, *label.target);
    jumps.last_goto = waiting.previous;
  }
  if (first_intruder == nullptr) return;
  const Intrusion intrusion{&name, first_intruder->line, active_[first_intruder->level.variables]->name};
  if (!rule::has_revised_syntax_errors(dialect_)) fail_intrusion(intrusion);
  Intrusion& first = blocks_.back().intrusion;
  if (first.label == nullptr || intrusion.line < first.line) first = intrusion;
}

void Scopes::fail_intrusion(const Intrusion& intrusion) const {
  if (rule::reports_jumps_at_their_line(dialect_)) {
    lexer_.fail_at_line(intrusion.line, {"<goto ", intrusion.label->text, "> jumps into the scope of local '",
                                         intrusion.variable->text, "'"});
  }
  lexer_.fail({"<goto ", intrusion.label->text, "> at line ", intrusion.line, " jumps into the scope of ",
               rule::has_global_declarations(dialect_) ? "'" : "local '", intrusion.variable->text, "'"});
}

// `block` has been popped. Its labels go out of sight, and its gotos start to wait in the enclosing block.
void Scopes::close_jumps(const BlockScope& block, bool must_close) {
  for (; static_cast<int>(labels_.size()) > block.first_label; labels_.pop_back()) {
    jumps_of(*labels_.back().name).label = labels_.back().shadowed;
  }

  leaving_.clear();
  for (; static_cast<int>(gotos_.size()) > block.first_goto; gotos_.pop_back()) {
    const WaitingGoto& waiting = gotos_.back();
    if (waiting.node == nullptr) continue;
    if (waiting.name != nullptr) jumps_of(*waiting.name).last_goto = waiting.previous;
    leaving_.push_back(waiting);
  }

  for (; !leaving_.empty(); leaving_.pop_back()) {
    WaitingGoto& waiting = leaving_.back();
    if (must_close && waiting.level.registers > block.level.registers) waiting.node->close_from = block.level.registers;
    waiting.level = block.level;
    if (waiting.name == nullptr && block.exit != nullptr) {
      lead_forward(waiting, *block.exit);
    } else {
      wait(waiting);
    }
  }
}

void Scopes::fail_without_label(const WaitingGoto& waiting) const {
  if (rule::reports_jumps_at_their_line(dialect_)) {
    if (waiting.name == nullptr) lexer_.fail_at_line(waiting.line, {"no loop to break"});
    lexer_.fail_at_line(waiting.line, {"undefined label '", waiting.name->text, "'"});
  }
  if (waiting.name == nullptr) {
    if (rule::says_break_outside_loop(dialect_)) lexer_.fail({"break outside loop at line ", waiting.line});
    lexer_.fail({"<break> at line ", waiting.line, " not inside a loop"});
  }
  lexer_.fail({"no visible label '", waiting.name->text, "' for <goto> at line ", waiting.line});
}

}  // namespace perigee::front_end
