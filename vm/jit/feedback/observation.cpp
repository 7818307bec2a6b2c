#include "vm/jit/feedback/observation.h"

#include <algorithm>

#include "vm/loader/patching.h"

namespace perigee::jit {

void start_observing(Profile& profile, std::size_t length) {
  if (profile.is_given_up) return;
  if (profile.observations_left == 0) patch_all(profile.function.code.instructions, Opcode::observe);
  profile.observations_left =
      std::max(profile.observations_left, length * tuning::observations_for(profile.feedback.size()));
}

void pause_observing(Profile& profile) {
  profile.observations_left = 0;
  set_patches(profile.function.code.instructions, Opcode::observe,
              [&](const Instruction& each) { return profile.at(&each).count == 0; });
}

void give_up(Profile& profile) {
  profile.is_given_up = true;
  remove_patches(profile.function.code.instructions);
}

void set_loop_counter(Profile& profile, int head, std::int32_t iterations) {
  for_each_loop_counter(profile.function, [&](Instruction& jump) {
    if (jump.target() == profile.instruction(head)) jump.branch.iterations_until_hot = iterations;
  });
}

void drop_unmarked_objects(const Heap& heap, Profile& profile) {
  const auto is_dead = [&](const Object* object) { return object != nullptr && !heap.is_marked(object); };
  for (const Feedback& feedback : profile.feedback) {
    ObjectFeedback* objects = feedback.object_feedback.get();
    if (objects == nullptr) continue;
    objects->shapes.remove_if(is_dead);
    objects->targets.remove_if([&](const Target& target) { return is_dead(target.key); });
    for (Target& target : objects->targets.all()) {
      if (is_dead(target.exact)) target.exact = nullptr;
    }
    for (Constancy* constancy :
         {&objects->upvalue, &objects->table, &objects->metatable, &objects->protected_function, &objects->library}) {
      if (is_dead(constancy->object)) *constancy = {.has_varied = true};
    }
  }
}

}  // namespace perigee::jit
