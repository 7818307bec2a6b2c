// Returning: from the compiled function itself, and from an inlined call into its caller.
#include "vm/jit/builder/translator.h"

namespace perigee::jit {

void Translator::translate_return() {
  const int first = slot_at(pc_->a);
  if (frame_->caller == nullptr) {
    return return_from_root(first, pc_->b != open_list  ? slot_at(pc_->b)
                                   : path.list_end >= 0 ? std::optional(path.list_end)
                                                        : std::nullopt);
  }

  const bool wants_one = !is_call(frame_->call->plain) || frame_->call->c <= 1;
  if (wants_one && path.list_end == Path::dynamic_list) {
    const Check is_empty = is_equal(load_afresh(in_state(&state.open_end)), address(address_of_slot(first)));
    if (when(is_empty, [&] { deliver({}); }, 0.1F)) deliver({read(first)});
    return;
  }
  const std::optional<int> end = list_end_of(pc_->b);
  if (!end) return feedback().count == 0 ? exit(ExitReason::new_path) : give_up_inlining();
  std::vector<Boxed> results;
  for (int index = first; index < *end; ++index) results.push_back(read(index));
  deliver(results);
}

void Translator::return_from_root(int first, std::optional<int> end) {
  if (!end || *end > first + 1) {
    for (int index = root_base; index < first; ++index) discard(index);
    return leave_to_interpreter();
  }
  const Boxed result = *end == first ? nil() : real(read(first));
  Node* node = result.payload != nullptr ? finish_block(Op::return_one, {result.tag, result.payload})
                                         : finish_block(Op::return_one, {result.tag});
  node->value = *end - first;
}

void Translator::deliver(const std::vector<Boxed>& results) {
  Frame* const inlined = frame_;
  Instruction* const return_pc = pc_;
  const bool is_metamethod = !is_call(inlined->call->plain);
  // Allocating may exit, so it comes before the frame is given up.
  if (is_metamethod && !results.empty() && slot(inlined->caller->base + register_at(inlined->call->a)).is_open)
    real(results[0]);
  set_list_end(no_list);
  discard_from(inlined->result_slot - (is_metamethod ? 1 : 0));
  frame_ = inlined->caller;
  pc_ = inlined->call;
  attempt([&] {
    if (!is_metamethod) return finish_call(results);
    const Boxed result = results.empty() ? nil() : results[0];
    if (info_of(pc_->plain).metamethod == Metamethod::new_index) return go_on();
    if (!is_conditional(pc_->plain)) return finish_with(result);
    // The metamethod has run, so neither side may be left to an exit that would run it again.
    if (when(is_truthy(result.tag), [&] { finish_test(true); })) finish_test(false);
  });
  frame_ = inlined;
  pc_ = return_pc;
}

void Translator::finish_call(std::span<const Boxed> results) {
  const int first = slot_at(pc_->a);
  const int count = pc_->c == open_list ? static_cast<int>(results.size()) : pc_->c;
  if (first + count >= static_cast<int>(Changes::most_slots)) throw TooComplex();
  discard_from(first);
  for (int index = 0; index < count; ++index)
    write(first + index, index < std::ssize(results) ? results[index] : nil());
  set_list_end(pc_->c == open_list ? first + count : no_list);
  go_on();
}

}  // namespace perigee::jit
