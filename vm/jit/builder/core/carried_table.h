// Escape analysis through a loop. Where each turn replaces a table by a new one, as `z = z * z + c` does, the head gets
// a virtual table whose fields are phis. Nothing can tell it from the one that it stands for, as only its slot has
// that.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

class CarriedTable {
 public:
  // The virtual table that this slot alone has, if its metatable and the types of its contents are known and none of
  // those is virtual. Otherwise null.
  static const VirtualObject* find(Builder& b, int slot);

  // On the path that enters the loop, where `find` gives one.
  CarriedTable(Builder& builder, int slot, Block* head);

  // Puts the table in its slot, on the path that starts at the head.
  void enter_head();
  // On a path that is about to jump back. False if the slot has anything but a table of the same kind.
  bool add_inputs();
  // Fills in the phis.
  void finish();

  [[nodiscard]] int slot() const { return slot_; }

 private:
  struct Field {
    Node* phi;  // null if the tag has no payload
    List<Node*> inputs;
  };

  Builder& b_;
  int slot_;
  VirtualObject table_;
  List<Field> fields_;  // for the slots, and then the items
};

}  // namespace perigee::jit
