// What a compilation needs from the heap. The builder only reads the heap, and records two kinds of thing here:
//
// - Requests: changes that must be made before the code runs, such as watching a table.
// - Assumptions: facts that the code uses without a guard, such as the value of a field.
//
// The queries answer as if the requests had been carried out. `commit` carries them out when the code is installed, and
// checks each assumption against the heap of that moment. So the program may run between building and installing, as
// long as the objects named here are kept alive.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "vm/jit/code/assumptions.h"
#include "vm/runtime/state.h"

namespace perigee::jit {

class Dependencies {
 public:
  explicit Dependencies(const State& state) : state_(state), type_metatables_(state.type_metatables) {}

  // Queries

  [[nodiscard]] bool is_watched(const Table& table) const;
  // Whether the table is a dictionary even when it is watched. Its slots are then only those of its Watch.
  [[nodiscard]] static bool stays_dictionary(const Table& table);
  // Where a watched table has the key, or no_slot.
  [[nodiscard]] static int slot_of(const Table& table, const String* key);
  // Whether that slot of a watched table has been stored to, or will be by this code.
  [[nodiscard]] bool may_change(const Table& table, int slot) const;
  [[nodiscard]] bool keeps_slots_in_cell(const Shape& shape) const;

  // Requests

  void request_watch(Table& table);
  // The code stores to the slot without telling the Watch. Other code that takes it for constant is invalidated.
  void request_store(Table& watched, int slot);
  void request_store(Watch& watch, int slot);
  // The code gives that shape to tables whose slots have left their cell.
  void request_separate_slots(Shape& shape);

  // Assumptions. A table must be watched.

  // The code is invalidated when the object dies.
  void refer_to(Object* object) { assumed_.objects.push_back(object); }
  // The key stays in its slot, or stays absent. Returns slot_of.
  int assume_slot(Table& table, String* key);
  // The field keeps its value, which is returned.
  Value assume_constant(Table& table, String* key);
  // The table gets no new key and no other metatable.
  void assume_structure(Table& table);
  void assume_slots_in_cell(Shape& shape);
  void assume_unused(Metamethod metamethod) { assumed_.absent_metamethods |= bit_of(metamethod); }
  void assume_type_metatables() { assumed_.is_on_type_metatables = true; }
  // The debug library leaves the upvalue alone. With a closure, no join or `setfenv` replaces the upvalue.
  void assume_untampered(Upvalue& upvalue) { upvalues_.push_back({&upvalue, nullptr, 0}); }
  void assume_untampered(Closure& closure, int index);
  void assume_no_joined_upvalues(LoadedChunk& chunk);

  // Gives nothing if an assumption has stopped holding, or if a request has broken one. The requests are carried out
  // all the same, so the next compilation does not make that assumption. No collection may run meanwhile. Throws
  // std::bad_alloc.
  std::optional<Assumptions> commit(State& state);

 private:
  struct Store {
    bool operator==(const Store&) const = default;

    Object* target;  // a Watch, or a Table that has none yet
    int slot;
  };

  struct Field {
    Table* table;
    String* key;
    int slot;
    bool is_in_dictionary;
    std::optional<Value> constant;
  };

  struct Structure {
    Table* table;
    Table* metatable;
  };

  struct Untampered {
    Upvalue* upvalue;
    Closure* holder;  // or null
    int index;
  };

  [[nodiscard]] static Object* target_of(const Table& table);
  [[nodiscard]] bool holds(const Field& field) const;
  [[nodiscard]] bool assumptions_hold() const;
  void carry_out_requests(State& state);
  void register_assumptions();

  const State& state_;
  decltype(State::type_metatables) type_metatables_;

  std::vector<Table*> new_watches_;
  std::vector<Store> stores_;
  std::vector<Shape*> with_separate_slots_;

  std::vector<Field> fields_;
  std::vector<Structure> structures_;
  std::vector<Untampered> upvalues_;
  std::vector<const LoadedChunk*> unjoined_chunks_;
  Assumptions assumed_;  // the rest
};

}  // namespace perigee::jit
