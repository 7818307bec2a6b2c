#include "vm/tools/debugger/held.h"

#include <vector>

namespace perigee::tools {
namespace {

struct HeldValues : Attachment {
  void mark_roots(Marker& marker) override {
    for (const auto& each : values) {
      if (const Held value = each.lock()) marker.mark(*value);
    }
  }

  std::vector<std::weak_ptr<const Value>> values;
  std::size_t size_to_prune_at = 0;
};

}  // namespace

Held hold(State& state, Value value) {
  Held held = std::make_shared<const Value>(value);
  if (!value.is_collectable()) return held;
  HeldValues& all = state.attachment<HeldValues>();
  if (all.values.size() >= all.size_to_prune_at) {
    std::erase_if(all.values, [](const auto& each) { return each.expired(); });
    all.size_to_prune_at = 2 * all.values.size() + 16;
  }
  all.values.push_back(held);
  state.retain(value.as_object());
  return held;
}

}  // namespace perigee::tools
