#include "vm/jit/builder/build_graph.h"

#include "vm/jit/builder/schedule.h"
#include "vm/jit/builder/speculation.h"

namespace perigee::jit {
namespace {

// Each loop that is nested in another, or that changes the type of a variable, may take one more.
constexpr int most_attempts = 16;

// Guards what has always been so at the entry.
void check_entry(Builder& b) {
  Profile& profile = b.frame().profile;
  const int index = b.code.entry_index;
  if (!profile.function.has_many_closures)
    b.guard(is_equal(b.stack.read_payload(0), b.object_constant(b.attempt.options.base[-1].as_closure())),
            ExitReason::new_path);
  b.hook_counter.at_entry();

  const EntryPoint& entry = b.code.entry_point();
  const RegisterSet open = profile.flow().open_at(index);
  for (int each = 0; each < std::ssize(entry.tags); ++each) {
    if (open[each]) {
      b.stack.open(root_base + each);
    } else if (profile.flow().live_at(index)[each] && entry.tags[each].size() == 1) {
      b.guard(has_tag(b.stack.read_tag(root_base + each), entry.tags[each].first()), ExitReason::new_path);
    }
  }
}

void build_root(Builder& b) {
  InlineFrame root(*b.code.profile, root_base, b.pool);
  root.may_close_variables = b.code.allows_variables_to_close;
  b.move_to({&root, root.profile.instruction(b.code.entry_index)});
  Node* garbage_count = b.code.is_osr ? nullptr : b.objects.count_unmade_garbage();
  b.try_path([&] {
    check_entry(b);
    count_run(b);
    build_frame(b, root, b.code.entry_index);
  });
  if (garbage_count != nullptr) b.objects.keep_count_if_needed(garbage_count, 0);
  b.hook_counter.finish();
}

}  // namespace

std::unique_ptr<Graph> build_graph(State& state, Code& code, const BuildOptions& options, Budget& budget) {
  Knowledge knowledge;
  for (int count = 0; count < most_attempts; ++count) {
    auto graph = std::make_unique<Graph>(state.engine_memory, budget);
    code.fallbacks.clear();
    code.assumptions = {};
    Attempt attempt{options, knowledge};
    Builder builder(state, *graph, code, attempt);
    build_root(builder);
    // Building can itself break an assumption, by adding a shape or by allowing a store.
    if (attempt.is_sound && code.assumptions.hold(state)) return graph;
    // Without peeling, a variable that starts with one type and goes on with another has made others look mixed too.
    if (count == 0 && code.analyzes_loops()) {
      for (auto& [key, loop] : knowledge.loops) loop.tags.clear();
    }
  }
  throw GiveUp{"its loops do not settle"};
}

}  // namespace perigee::jit
