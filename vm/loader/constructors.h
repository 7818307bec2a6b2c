// Finds, while a function is lowered, which fields each of its new tables is about to get, so that the table can
// start at its final shape and the stores can start with their caches filled.
//
// A field that the table turns out not to get costs a slot with nil in it, and changes nothing else.
#pragma once

#include <vector>

#include "vm/loader/code_builder.h"

namespace perigee {

class Constructors {
 public:
  Constructors(State& state, CodeBuilder& code) : state_(state), code_(code) {}

  // Each of these is about the instruction that was added last.
  void begin(int table_register, std::size_t items, std::size_t field_hint);
  void note_field(int table_register, String* key);
  // For a store under any other key. `key` is 0 unless it is a constant integer.
  void note_item(int table_register, std::int64_t key);
  void note_list(int table_register, bool is_open);

  // The register gets another value.
  void note_write(int target_register);
  // What comes next may not run, or may run many times.
  void note_jump();

  void finish_all();

 private:
  struct Open {
    int table_register;
    std::size_t instruction;
    std::size_t field_hint;
    bool has_seen_jump;
    Shape* shape;
    std::vector<std::size_t> stores;
    std::size_t item_count = 0;
    bool has_list = false;
    bool marks_room = false;  // see stock_border.h
  };

  Open* find(int table_register);
  void finish(Open& constructor);

  State& state_;
  CodeBuilder& code_;
  std::vector<Open> open_;
};

// How much of the room for items that a table started with it has turned out to need. A few scattered ones need none.
std::uint32_t items_needed_of(const Table& table, std::uint32_t room);

}  // namespace perigee
