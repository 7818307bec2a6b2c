#include "vm/gc/ageing.h"

#include <algorithm>

#include "vm/gc/storage.h"

namespace perigee {

bool Ageing::begin() {
  is_noting_ = space_.ages_survivors && !space_.has_deferred();
  const std::size_t last_holder_count = holders_.size();
  for (const WorkList<Object>* changed : {&space_.to_trace, &space_.to_retrace}) {
    for (Object* object : changed->items()) note(holders_, object);
  }
  for (Object* survivor : survivors_.items()) {
    if (!space_.unmark_survivor(survivor)) continue;
    for_each_storage(*survivor,
                     [this](const void* storage, std::size_t size) { space_.unmark_storage(storage, size); });
    if (survivor->barrier == Barrier::none && !Marker::is_leaf(*survivor)) note(holders_, survivor);
  }
  survivors_.clear();
  for (Object* holder : holders_.items().first(last_holder_count)) space_.write_barrier(*holder);
  holders_.drop_first(last_holder_count);
  return is_noting_;
}

void Ageing::about_to_mark(Object& object) {
  if (!is_noting_ || space_.is_survivor(&object)) return;
  note(survivors_, &object);
  // Where some percent of the heap survive, a second marking is costly, and their promotion soon brings a full one.
  constexpr std::size_t few_survivors = 2048;
  constexpr std::size_t heap_bytes_for_a_survivor = 2048;
  if (survivors_.size() > std::max(few_survivors, space_.marked_bytes() / heap_bytes_for_a_survivor))
    is_noting_ = false;
}

bool Ageing::finish() {
  if (!is_noting_ || space_.has_deferred()) {
    survivors_.clear();
    holders_.clear();
    return false;
  }
  survivors_.erase_if([this](Object* object) {
    if (object->kind == ObjectKind::short_string && !space_.strings.keep_young(static_cast<String*>(object)))
      return true;
    space_.make_survivor(object);
    return false;
  });
  for (WorkList<Object>* list : {&holders_, &space_.to_retrace})
    list->erase_if([this](const Object* object) { return !space_.is_marked(object); });
  return !survivors_.empty();
}

void Ageing::forget() {
  // Their color is about to be the one in use.
  for (Object* survivor : survivors_.items()) {
    if (space_.is_survivor(survivor)) survivor->color = 0;
  }
  for (WorkList<Object>* list : {&survivors_, &holders_}) {
    list->clear();
    list->release_if_large();
  }
}

}  // namespace perigee
