#include "vm/jit/builder/core/path.h"

namespace perigee::jit {

void Path::collect_objects(const Node* payload, List<VirtualObject*>& found, Budget& budget) const {
  VirtualObject* object = find_object(payload);
  if (object == nullptr || std::ranges::count(found, object) != 0) return;
  found.push_back(object);
  budget.spend(objects.size() + object->slots.size() + object->items.size());
  for_each_node(*object, [&](const Node* part) { collect_objects(part, found, budget); });
  for_each_captured_slot(*object, [&](int index) {
    if (index < std::ssize(slots)) collect_objects(slots[index].payload, found, budget);
  });
}

List<VirtualObject*> Path::reachable_objects(Budget& budget) const {
  List<VirtualObject*> found(objects.get_allocator());
  if (objects.empty()) return found;
  for (const Slot& each : slots) collect_objects(each.payload, found, budget);
  return found;
}

}  // namespace perigee::jit
