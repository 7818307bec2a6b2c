// Allocates the closures among virtual objects that escape together, with their upvalues. That takes two steps, because
// nothing may exit once any of the objects is in use.
//
// A variable whose scope is just ending gets an upvalue that is closed from the start, and so never joins the thread's
// list of open ones.
#pragma once

#include <optional>
#include <span>

#include "vm/jit/builder/core/stack.h"

namespace perigee::jit {

class NewClosures {
 public:
  static bool can_make_in_line(const Emitter& b, const Function& function);

  // The slots from `closing_level` on are about to be closed.
  NewClosures(Emitter& emitter, Stack& stack, std::span<VirtualObject* const> escaping,
              std::optional<int> closing_level);

  // These may exit.
  void allocate_upvalues();
  Node* allocate(const VirtualObject& closure, Node* parent);

  // These come once the slots have the real objects.
  void initialize_upvalues();
  void initialize(const VirtualObject& closure, Node* cell, Node* parent);

 private:
  enum class Origin : std::uint8_t {
    searched,  // it may exist already, or has its place in the middle of the list
    pushed,    // it goes in front of the list
    closed,
  };
  struct Variable {
    int slot;
    Origin origin;
    Node* upvalue = nullptr;
  };
  // One whose scope has ended earlier.
  struct KeptVariable {
    const VirtualObject* closure;
    std::size_t index;  // of the capture
    Node* upvalue = nullptr;
  };

  [[nodiscard]] Origin origin_for(int slot, std::optional<int> closing_level) const;
  void fill_in(const VirtualObject& closure, Node* cell, Node* parent);
  void initialize_closed(Node* upvalue, Boxed value);
  Node* upvalue_for(const VirtualObject& closure, std::size_t index, Node* parent);

  Emitter& b_;
  Stack& stack_;
  List<Variable> variables_;  // by slot
  List<KeptVariable> kept_variables_;
  bool is_in_line_ = true;  // otherwise a helper makes each closure whole
};

}  // namespace perigee::jit
