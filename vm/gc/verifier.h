// Checks a heap against the invariants that the collector and the object types state. It finds references by a walk
// of its own, so that it does not share a mistake with the marker. Tests and stress builds use it, at safe points.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "vm/gc/collector.h"
#include "vm/object/space.h"
#include "vm/object/thread.h"

namespace perigee {

struct HeapReport {
  std::string fault;  // the first one, or empty
  std::size_t object_count = 0;
  std::vector<Thread*> threads;
};

// Walks everything that the roots and the finalizers lead to, through weak references too. Roots may be null.
HeapReport verify_heap(Space& space, const Collector& collector, const Thread& running, std::span<Object* const> roots);

}  // namespace perigee
