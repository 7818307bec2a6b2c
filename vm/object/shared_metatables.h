// `setmetatable(object, { __index = Class })` gives each object a metatable of its own, which nothing but the object
// can reach. Until the program asks for one, nobody can tell them apart, so the objects of a class share a single one.
//
// Invariants
// - A shared metatable is known by its shape. Its one field is __index, a table, and it never changes.
// - The program never gets hold of one: `expose` first gives the object a copy.
// - The set of them keeps one alive only as long as its class lives.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "vm/object/shape.h"

namespace perigee {

struct Table;

class SharedMetatables {
 public:
  struct Entry {
    [[nodiscard]] Table* its_class() const;

    Table* metatable = nullptr;
    std::uint32_t exposures = 0;
  };

  // Before the first `share`, which then allocates nothing.
  void prepare(Space& space);

  // The metatable to use in the place of one that a constructor has just made, and that nothing else refers to.
  Table* share(Space& space, Table* fresh);

  // The one that `share` would give for that class, if there is one already.
  [[nodiscard]] Table* find(const Table* its_class);

  // Gives an object whose metatable is shared one of its own.
  void expose(Space& space, Table& object);

  // For the collector.
  [[nodiscard]] std::span<Entry> entries() { return entries_; }
  Shape* shape = nullptr;

 private:
  // The two places that a class may have. A newcomer takes the second, and moves to the first when it is used again.
  std::span<Entry, 2> places_of(const Table* its_class);
  Entry* entry_of(const Table* its_class);

  std::vector<Entry> entries_;
};

}  // namespace perigee
