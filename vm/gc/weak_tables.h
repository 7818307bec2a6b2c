// Tables with a __mode. Marking passes over their weak references, and its atomic step clears those that died.
//
// A table with weak keys is an *ephemeron* table: a value is reachable through it only once its key is reachable.
#pragma once

#include <utility>

#include "vm/object/space.h"
#include "vm/object/table.h"

namespace perigee {

class Marker;

class WeakTables {
 public:
  WeakTables(Space& space, Marker& marker) : space_(space), marker_(marker) {}

  // Takes over the tracing of a table's contents. False if the table is not weak, or there is no memory to note it.
  bool take(Table& table, bool is_atomic);

  // Marks and traces the ephemeron values whose keys are marked, until no more are.
  void mark_ephemeron_values();

  // Values are cleared before dead objects are brought back for their finalizers, and keys only after.
  void clear_values();
  void clear_keys();

  // What the entries that have been cleared take up, since the last call.
  std::size_t take_cleared_bytes() { return std::exchange(cleared_count_, 0) * HashPart::bytes_per_entry; }

 private:
  bool survives(Value value);
  bool pass_over_ephemerons();
  void follow_ephemeron_chains();
  void clear_values_of(Table& table);
  void clear(HashEntry& entry);

  Space& space_;
  Marker& marker_;
  WorkList<Table> weak_values_;
  WorkList<Table> weak_keys_;
  WorkList<Table> ephemerons_;  // weak keys and strong values
  std::size_t cleared_count_ = 0;
  bool is_backward_ = false;
};

}  // namespace perigee
