#include "vm/runtime/verification.h"

#include <algorithm>

#include "vm/runtime/frames.h"

namespace perigee {
namespace {

std::vector<Object*> roots_of(State& state) {
  std::vector<Object*> roots = {
      state.thread,
      state.main_thread,
      state.registry,
      state.out_of_memory_message,
      state.handler_error_message,
      state.cdata_type_name,
      state.shapes.empty,
      state.shapes.dictionary,
  };
  const auto add_all = [&](const auto& objects) { roots.insert(roots.end(), objects.begin(), objects.end()); };
  add_all(state.type_metatables);
  add_all(state.type_names);
  add_all(state.number_type_names);
  add_all(state.metamethod_names);
  add_all(state.strings.characters);
  const auto add_value = [&](Value value) {
    if (value.is_collectable()) roots.push_back(value.as_object());
  };
  add_value(state.error.value);
  for (const Rooted* root = state.roots; root != nullptr; root = root->previous) add_value(root->value);
  return roots;
}

bool has_only_active_links(Thread& thread) {
  std::ptrdiff_t links = 0;
  for (std::optional<Frame> frame = Frame::newest(thread); frame; frame = frame->caller()) {
    links += result_slot(frame->base()) == frame->base() - 1 ? 1 : 2;
  }
  return std::count_if(thread.stack + 1, thread.top, Link::is_in) == links;
}

}  // namespace

HeapReport verify_state(State& state) {
  HeapReport report = verify_heap(state, state.collector, *state.thread, roots_of(state));
  if (!report.fault.empty()) return report;
  if (state.stack_limit != state.thread->stack_end) report.fault = "the state has another thread's stack limit";
  for (Thread* thread : report.threads) {
    if (!has_only_active_links(*thread)) report.fault = "a thread has a link that no frame owns";
  }
  return report;
}

}  // namespace perigee
