#include "vm/jit/feedback/site.h"

namespace perigee::jit {

void Site::add_constant(Constancy& constancy, Object* object) {
  if (constancy.object == object || constancy.has_varied) return;
  if (constancy.object != nullptr) return add_variation(constancy);
  ++feedback.version;
  constancy.object = object;
  state.retain(object);
}

void Site::add_variation(Constancy& constancy) {
  if (!constancy.has_varied) ++feedback.version;
  constancy = {.has_varied = true};
}

Target* Site::add_target(Object* key, Object* exact) {
  for (Target& target : objects().targets.all()) {
    if (target.key != key) continue;
    if (target.exact != exact && std::exchange(target.exact, nullptr) != nullptr) ++feedback.version;
    return &target;
  }
  Target* target = add_case(objects().targets, {.key = key, .exact = exact});
  if (target != nullptr) {
    state.retain(key);
    state.retain(exact);
  }
  return target;
}

}  // namespace perigee::jit
