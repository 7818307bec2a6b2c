// The part of generating machine code that is the same for every processor: going through an Outline, the jumps between
// blocks, and which function each operation belongs to.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "vm/jit/backend/backend.h"
#include "vm/jit/backend/exit_description.h"
#include "vm/jit/backend/outline.h"
#include "vm/jit/backend/stub_generator.h"

namespace perigee::jit {

// `Generator` derives from this, and from an assembler with `bind`, `jump`, `jump_to` and `move_all`. It has the other
// functions that are called on `self`, and a StubGenerator.
template <typename Generator>
class GeneratorBase {
 protected:
  GeneratorBase(const Graph& graph, const Allocation& allocation, Code& code, ExitHandlers exit_handlers)
      : graph_(graph),
        code_(code),
        exit_handlers_(exit_handlers),
        outline_(graph, allocation, code.uses(Optimization::loop_rotation)),
        locations_(allocation) {}

  void emit_all() {
    if (!code_.is_osr) emit_entries();
    export_here(code_.body);
    while (const Block* block = outline_.next_block()) emit_block(*block);
    code_.mark_place(self().position(), 0);
    for (auto& [label, emit_code] : outline_.slow_paths) {
      self().bind(label);
      emit_code();
    }
    if (!outline_.exits.empty()) emit_exits();
  }

  void export_here(Handler& handler) { exports_.push_back({&handler, self().start_handler()}); }
  // For a processor whose code has the arguments of a Handler where C++ puts them.
  std::size_t start_handler() { return self().position(); }

  void go_to(const Block* block) {
    if (!outline_.follows(block)) self().jump(outline_.label_of(block));
  }

  // For a node whose first input is a Handler, and whose second is the base for that. Leaves the third argument alone.
  void hand_over(const Node* node) {
    if (node->inputs[0]->op != Op::direct_entry) return self().jump_with_base(node->inputs[0], node->inputs[1]);
    self().set_base(node->inputs[1]);
    self().jump(direct_entry_);
  }

  const Graph& graph_;
  Code& code_;
  ExitHandlers exit_handlers_;
  Outline outline_;
  std::vector<MachineCode::Export> exports_;

 private:
  Generator& self() { return static_cast<Generator&>(*this); }

  // The interpreter has filled in missing arguments before it comes to the first entry. Compiled callers use the
  // second.
  void emit_entries() {
    Label& slowly = outline_.out_of_line([this] {
      self().pass_as_pc(&code_);
      self().jump_to(exit_handlers_.enter_slowly);
    });
    Label& has_arguments = outline_.new_label();
    export_here(code_.start.instruction.handler);
    self().stubs_.check_stack(graph_.slot_count, slowly);
    self().jump(has_arguments);
    export_here(code_.entry);
    self().stubs_.check_stack(graph_.slot_count, slowly);
    const Function& function = code_.profile->function;
    if (function.parameter_count != 0 && !function.proto->is_vararg)
      self().stubs_.add_missing_arguments(function.parameter_count, has_arguments);
    self().bind(has_arguments);
    self().stubs_.poll(code_.interrupt_mask(), slowly);
  }

  void emit_block(const Block& block) {
    if (outline_.is_top_of_loop(&block)) self().align_loop_head();
    self().bind(outline_.label_of(&block));
    for (std::size_t index = 0; index < block.nodes.size(); ++index) {
      const Node* node = block.nodes[index];
      code_.mark_place(self().position(), node->place);
      if (const Block* target = node->op == Op::guard ? outline_.jump_after(node) : nullptr) {
        self().jump_on_test(node, true, outline_.label_of(target));
        return self().jump(outline_.exit_label(node));
      }
      if (index + 1 < block.nodes.size() && self().try_to_emit_both(node, block.nodes[index + 1])) {
        ++index;
      } else if (!node->is_folded) {
        emit_node(node);
      }
    }
  }

  void emit_node(const Node* node) {
    switch (node->op) {
      case Op::store: return self().emit_store(node);
      case Op::past_entry_checks: return self().bind(direct_entry_);
      case Op::guard: return self().jump_on_test(node, false, outline_.exit_label(node));
      case Op::count_down: return self().emit_count_down(node);
      case Op::float_to_integer: return self().emit_conversion(node);
      case Op::find_field: return self().stubs_.find_field(node);
      case Op::allocate: return self().stubs_.allocate(node);
      case Op::barrier: return self().stubs_.barrier(node);
      case Op::call_helper: return self().emit_helper_call(node);
      case Op::call:
      case Op::fall_back:
      case Op::branching_fall_back: return emit_fallback(node);
      case Op::jump: self().move_all(outline_.phi_moves(node->block)); return go_to(node->block->successors[0]);
      case Op::branch: return emit_branch(node);
      case Op::exit: return self().jump(outline_.exit_label(node));
      case Op::return_one: return self().stubs_.return_one(node);
      case Op::leave: return self().emit_leave(node);
      default: return emit_calculation(self(), node);
    }
  }

  void emit_branch(const Node* node) {
    const std::size_t jumping = outline_.jumping_successor(node->block);
    self().jump_on_test(node, jumping == 0, outline_.label_of(node->block->successors[jumping]));
    go_to(node->block->successors[1 - jumping]);
  }

  // The interpreter comes back with the base of the instruction's frame, and a compiled callee with its own.
  void emit_fallback(const Node* node) {
    Fallback& fallback = node->fallback();
    const auto come_back = [this](Handler& continuation, int base) {
      export_here(continuation);
      self().lower_base_by(base - root_base);
    };
    Handler& from_interpreter = fallback.continuation(false).instruction.handler;
    if (node->op != Op::call) self().pass_as_pc(fallback.copy());
    hand_over(node);
    if (node->op == Op::branching_fall_back) {
      come_back(fallback.continuation(true).instruction.handler, fallback.base);
      self().jump(outline_.label_of(node->block->successors[0]));
    }
    if (fallback.callee_base != 0) come_back(fallback.copy()->handler, fallback.callee_base);
    if (fallback.callee_base == 0 || fallback.base == root_base) {
      come_back(from_interpreter, fallback.base);
    } else {
      Label& back = outline_.new_label();
      self().bind(back);
      outline_.out_of_line([this, come_back, &from_interpreter, &fallback, &back] {
        come_back(from_interpreter, fallback.base);
        self().jump(back);
      });
    }
    if (node->op == Op::branching_fall_back) go_to(node->block->successors[1]);
  }

  void emit_exits() {
    Label save_registers;
    self().bind(save_registers);
    self().save_registers_for_exit();
    self().jump_to(exit_handlers_.take_exit);
    for (auto& [frame, label] : outline_.exits) {
      self().bind(label);
      self().pass_as_pc(&code_.exits.emplace_back(describe_exit(code_, *frame, locations_)));
      self().jump(save_registers);
    }
  }

  const Allocation& locations_;
  Label direct_entry_;
};

}  // namespace perigee::jit
