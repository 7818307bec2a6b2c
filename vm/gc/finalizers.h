// The objects that have a finalizer, and those among them that have died and wait for it.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "vm/gc/marker.h"
#include "vm/object/space.h"

namespace perigee {

class Finalizers {
 public:
  // Does nothing if the object is registered already.
  void add(Object* object);

  // Makes the unmarked objects due, the most recently registered first.
  void separate_unmarked(const Space& space, bool young_only);
  // For a state that is closing.
  void separate_all(const Dialect& dialect);

  // Brings the due objects back to life for their finalizers.
  void mark_due(Marker& marker) const;

  [[nodiscard]] bool has_due() const { return next_due_ < due_.size(); }
  [[nodiscard]] std::size_t due_count() const { return due_.size() - next_due_; }
  Object* take_due();

  // Of the registered objects.
  [[nodiscard]] std::size_t old_count() const { return registered_.old_count; }
  [[nodiscard]] bool has_young() const { return old_count() != registered_.items.size(); }
  [[nodiscard]] std::span<Object* const> registered() const { return registered_.items; }
  [[nodiscard]] std::span<Object* const> due() const { return std::span(due_).subspan(next_due_); }

 private:
  template <typename Predicate>
  void separate(bool young_only, Predicate is_due);

  ObjectList<Object> registered_;
  std::vector<Object*> due_;  // always has room for all registered objects, so a collection need not allocate
  std::size_t next_due_ = 0;
};

}  // namespace perigee
