// The Lua stack, as the builder's path has it. A slot is loaded when it is first needed, and stored as late as
// possible: for most, that is never, as an exit can describe them instead.
//
// Slots are numbered from that of the compiled function itself: see root_base.
#pragma once

#include "vm/jit/builder/core/emitter.h"

namespace perigee::jit {

// A slot may hold a virtual object, which has to be allocated before the slot is stored.
class Materializer {
 public:
  // The payload, allocated if it was virtual.
  virtual Node* materialize(Node* payload) = 0;

 protected:
  ~Materializer() = default;
};

class Stack {
 public:
  static constexpr int most_slots = 512;

  Stack(Emitter& emitter, Path& path, Materializer& objects) : b_(emitter), path_(path), objects_(objects) {}

  // What is known of a slot, without loading anything.
  const Slot& operator[](int index) { return slot(index); }
  // Nothing is known of the slots from here on.
  [[nodiscard]] int size() const { return static_cast<int>(path_.slots.size()); }
  // The code is going to need that many.
  void reserve(int count);

  [[nodiscard]] ValueAddress address_of(int index) const;
  Node* pointer_to(int index);

  Node* read_tag(int index);
  // Null if the tag is known to have none.
  Node* read_payload(int index);
  Boxed read(int index);
  // `function` is that of the closure, if the value is known to be one.
  void write(int index, Boxed value, Function* function = nullptr);
  void copy(int to, int from);
  // The slot's payload is also to be had as this node.
  void know_payload(int index, Node* payload) { slot(index).payload = payload; }

  // Nothing will read it again.
  void discard(int index);
  void discard_from(int first);
  // Something else may have written it.
  void forget(int index);
  void forget_from(int first);
  void forget_open_slots();

  // For a call that is about to be made.
  void store(int index) { store_by(Op::store_slot, index); }
  // For the head of a loop. A pass may put it off.
  void save(int index) { store_by(Op::save_slot, index); }
  // For code that reads the slot through its address.
  void pin(int index);
  // The slot's value is at hand, so what was saved there is not needed any more.
  void drop_saved(int index);
  // For a callee, whose tag a Link is about to replace.
  void store_without_tag(int index);
  // With the end of the list too.
  void store_all();
  void store_list_end();

  // From here on, an upvalue may point to it.
  void open(int index);
  // False if none was open.
  bool close_from(int first);

  // The slot after an open list of values, or no_list, or Path::dynamic_list.
  [[nodiscard]] int list_end() const { return path_.list_end; }
  void set_list_end(int end);

  // Returns the number of the new head: see Slot::written_after_head.
  std::uint16_t count_loop_head() { return ++loop_heads_; }

 private:
  Slot& slot(int index) {
    if (index >= size()) reserve(index + 1);
    return path_.slots[index];
  }
  void note_change(int index);
  void store_by(Op op, int index);

  Emitter& b_;
  Path& path_;
  Materializer& objects_;
  std::uint16_t loop_heads_ = 0;
};

}  // namespace perigee::jit
