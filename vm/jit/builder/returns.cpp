// Returning: from the compiled function itself, and from an inlined call into its caller.
#include "vm/jit/builder/translator.h"

namespace perigee::jit {
namespace {

constexpr int most_results_in_line = 6;

}  // namespace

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
  for (int index = root_base; index < first; ++index) discard(index);
  const bool is_short = end && *end - first <= most_results_in_line && !frame_->profile.function.proto->is_vararg;
  if (is_short && (*end > first + 1 || feedback().saw(Feedback::returned_to_list))) return_to_lua_call(first, *end);
  if (!end || *end > first + 1) return leave_to_interpreter();
  const Boxed result = *end == first ? nil() : real(read(first));
  Node* node = result.payload != nullptr ? finish_block(Op::return_one, {result.tag, result.payload})
                                         : finish_block(Op::return_one, {result.tag});
  node->value = *end - first;
}

// What return_list does if a call instruction is waiting that needs no nils added. The path goes on for other callers.
void Translator::return_to_lua_call(int first, int end) {
  std::vector<Boxed> results;
  for (int index = first; index < end; ++index) real(read(index));
  for (int index = first; index < end; ++index) results.push_back(current(read(index)));
  if (results.empty()) results.push_back(nil());  // it takes the Link's place

  List<Path> others(pool);
  const auto unless = [&](Check check) { return when(!check, [&] { others.push_back(take_path()); }, 0.05F); };
  Node* link = load_afresh(tag_in(address_of_slot(0)));
  const auto kinds_with_call = static_cast<std::int64_t>(Link::Kind::results) + 1;
  if (unless(is_below(compute(Op::bit_and, link, Link::kind_mask), constant(kinds_with_call)))) {
    Node* call = compute(Op::bit_and, link, static_cast<std::int64_t>(~Link::flag_mask));
    // Adding one turns open_list into 0.
    Node* wanted = compute(Op::add, load_afresh({call, offsetof(Instruction, c)}, Width::two), 1);
    if (unless(is_below(compute(Op::bit_and, wanted, open_list), constant(std::ssize(results) + 2)))) {
      for (int index = 0; index < std::ssize(results); ++index) {
        if (results[index].payload != nullptr) store_plainly(address_of_slot(index), results[index].payload);
        store_plainly(tag_in(address_of_slot(index)), results[index].tag);
      }
      store_plainly(in_state(&state.open_end), address(address_of_slot(end - first)));
      Node* next = compute(Op::add, call, sizeof(Instruction));
      Node* distance = load_afresh({call, offsetof(Instruction, a)}, Width::two);
      finish_block(Op::leave, {handler_at(next), compute(Op::subtract, address(address_of_slot(0)), distance), next});
    }
  }
  std::ignore = merge(std::move(others));
}

Node* Translator::handler_at(Node* pc) {
  Address entry = in_state(state.dispatch.data());
  entry.index = load_afresh({pc, offsetof(Instruction, opcode)}, Width::byte);
  entry.scale = sizeof(Handler);
  return load_afresh(entry);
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
  if (first + count >= static_cast<int>(Changes::most_slots)) throw GiveUp{"its frames are too large"};
  discard_from(first);
  for (int index = 0; index < count; ++index)
    write(first + index, index < std::ssize(results) ? results[index] : nil());
  set_list_end(pc_->c == open_list ? first + count : no_list);
  go_on();
}

}  // namespace perigee::jit
