#include "vm/gc/finalizers.h"

#include <algorithm>

#include "compiler/dialect/collector.h"
#include "vm/object/userdata.h"

namespace perigee {

void Finalizers::add(Object* object) {
  if (object->has_finalizer) return;
  const std::size_t most_due = due_count() + registered_.items.size() + 1;
  if (due_.capacity() < most_due) due_.reserve(most_due * 2);
  registered_.items.push_back(object);
  object->has_finalizer = true;
}

template <typename Predicate>
void Finalizers::separate(bool young_only, Predicate is_due) {
  due_.erase(due_.begin(), due_.begin() + std::exchange(next_due_, 0));
  const std::size_t already_due = due_.size();
  registered_.sweep(young_only, [&](Object* object) {
    if (!is_due(object)) return false;
    due_.push_back(object);
    return true;
  });
  std::reverse(due_.begin() + already_due, due_.end());
}

void Finalizers::separate_unmarked(const Space& space, bool young_only) {
  separate(young_only, [&](const Object* object) { return !space.is_marked(object); });
  if (!rule::finds_finalizers_at_death(space.dialect)) return;
  // Every userdata with a metatable is registered. One that has no finalizer by now must not come back to life.
  std::erase_if(due_, [&](Object* object) {
    const Table* metatable = static_cast<Userdata*>(object)->metatable;
    object->has_finalizer = metatable != nullptr && !metatable->get_metamethod(space, Metamethod::gc).is_nil();
    return !object->has_finalizer;
  });
}

void Finalizers::separate_all(const Dialect& dialect) {
  if (rule::closes_cdata_first(dialect))
    separate(false, [](Object* object) { return is_cdata(Value::of_object(object)); });
  separate(false, [](const Object*) { return true; });
}

void Finalizers::mark_due(Marker& marker) const {
  for (Object* object : due()) marker.mark(object);
}

Object* Finalizers::take_due() {
  Object* object = due_[next_due_++];
  object->has_finalizer = false;
  return object;
}

}  // namespace perigee
