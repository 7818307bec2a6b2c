// Calls: finding out what is called, and calling it for real if it is not inlined.
#include <algorithm>

#include "vm/interpreter/calls.h"
#include "vm/jit/builder/translator.h"

namespace perigee::jit {

// The slot at which a list ends, if it is known or has always been the same.
std::optional<int> Translator::list_end_of(std::uint16_t end) {
  if (end != open_list) return slot_at(end);
  if (path.list_end >= 0) return path.list_end;
  const int usual = frame_->base + feedback().list_end;
  if (feedback().list_end < 0 || feedback().saw(Feedback::list_size_varied) || usual > most_inlined_slots)
    return std::nullopt;
  guard(is_equal(load_afresh(in_state(&state.open_end)), address(address_of_slot(usual))));
  set_list_end(usual);
  return usual;
}

void Translator::translate_call() { dispatch_call(slot_at(pc_->a), list_end_of(pc_->b)); }

void Translator::dispatch_call(int callee, std::optional<int> end) {
  const bool is_tail_call = pc_->plain == Opcode::tail_call;
  const auto generally = [&] {
    if (!is_tail_call) return detour();
    frame_->caller == nullptr ? leave_to_interpreter() : give_up_inlining();
  };
  const Cases<Target>& targets = feedback().objects().targets;
  const std::optional<Tag> tag = tag_of(slot(callee).tag);
  const Node* known = slot(callee).payload;
  if (tag == Tag::closure) {
    if (const VirtualObject* object = find_object(known)) return call_closure(callee, end, object->function);
    if (known != nullptr && known->is_constant()) return call_closure(callee, end, known->as<Closure>()->function);
    if (slot(callee).function != nullptr) return call_closure(callee, end, slot(callee).function);
  }
  if (tag == Tag::native_function && known != nullptr && known->is_constant())
    return call_native(callee, end, known->as<NativeFunction>());
  if (feedback().saw(Feedback::called_metamethod) && end && inline_call_metamethod(callee, *end)) return;
  if (feedback().saw(Feedback::called_metamethod) || (tag && tag != Tag::closure && tag != Tag::native_function))
    return generally();

  // Each callee that has been seen is worth a comparison if something is gained by knowing it.
  const bool trusts_feedback = targets.is_usable() && !feedback().saw(Feedback::is_unpredictable);
  TagSet tags = trusts_feedback ? TagSet() : TagSet{Tag::closure, Tag::native_function};
  for (const Target& target : targets.all())
    tags.add(target.key->kind == ObjectKind::function ? Tag::closure : Tag::native_function);
  for_each_tag(callee, tags_in(callee, tags) & TagSet{Tag::closure, Tag::native_function}, [&](Boxed value) {
    const bool is_closure = tag_of(value.tag) == Tag::closure;
    std::vector<Target> cases;
    for (const Target& target : targets.all()) {
      if (!trusts_feedback || (target.key->kind == ObjectKind::function) != is_closure) continue;
      const bool gains = is_closure ? end && can_inline(*static_cast<Function*>(target.key), callee, *end - callee - 1)
                                    : static_cast<NativeFunction*>(target.key)->intrinsic != Intrinsic::none && end;
      if (gains) cases.push_back(target);
    }
    for (const Target& target : cases) {
      auto* function = is_closure ? static_cast<Function*>(target.key) : nullptr;
      const bool is_exact = target.exact != nullptr && (!is_closure || !function->has_many_closures);
      const Check matches =
          is_exact ? is_equal(value.payload, object_constant(target.exact))
                   : is_equal(load({value.payload, offsetof(Closure, function)}, Width::word, memory::constant),
                              object_constant(function));
      const auto build_case = [&] {
        is_closure ? call_closure(callee, end, function)
                   : call_native(callee, end, static_cast<NativeFunction*>(target.key));
      };
      if (cases.size() == targets.count && &target == &cases.back()) {
        guard(matches);
        return build_case();
      }
      if (!when(matches, build_case)) return;
    }
    is_closure ? call_closure(callee, end, nullptr) : call_native(callee, end, nullptr);
  });
}

// `function` is null if it is not known.
void Translator::call_native(int callee, std::optional<int> end, NativeFunction* function) {
  const bool may_guess = function != nullptr && end && !feedback().saw(Feedback::is_unpredictable);
  if (may_guess && translate_intrinsic(*function, callee + 1, *end - callee - 1)) return;
  set_arguments(callee + 1, end, nullptr);
  Node* entry = function != nullptr ? address_constant(function->entry)
                                    : load_afresh({read_payload(callee), offsetof(NativeFunction, entry)});
  make_call(callee, entry, false);
}

void Translator::call_closure(int callee, std::optional<int> end, Function* function) {
  const bool inlines = function != nullptr && end && can_inline(*function, callee, *end - callee - 1);
  if (pc_->plain != Opcode::tail_call) {
    if (inlines) {
      write(callee, {link_constant(link_of(pc_)), read_payload(callee)});
      return inline_frame(*function, callee, *end, {frame_, pc_});
    }
    set_arguments(callee + 1, end, function);
    return make_call(callee, entry_of(callee, function), false);
  }

  const bool is_root = frame_->caller == nullptr;
  if (is_root && (!end || frame_->profile.function.proto->is_vararg)) return leave_to_interpreter();
  if (!end || (!inlines && !is_root && !is_call(frame_->call->plain))) return give_up_inlining();
  if (!inlines || (is_root && function->proto->is_vararg)) return tail_call_for_real(callee, *end, function);
  const int moved_end = move_call_down(callee, *end);
  inline_frame(*function, frame_->result_slot, moved_end, {frame_->caller, frame_->call});
}

// `function` is null if it is not known.
Node* Translator::function_in(int callee, Function* function) {
  if (function != nullptr) return object_constant(function);
  return load({read_payload(callee), offsetof(Closure, function)}, Width::word, memory::constant);
}

Node* Translator::entry_of(int callee, Function* function) {
  return load_afresh({function_in(callee, function), offsetof(Function, entry)});
}

// Puts the callee and its arguments in the place of the current frame. Returns the new end of the arguments.
int Translator::move_call_down(int callee, int end) {
  const int destination = frame_->result_slot;
  std::vector<Slot> moved;
  for (int index = callee; index < end; ++index) {
    read(index);
    moved.push_back(slot(index));
  }
  if (frame_->caller == nullptr) {
    const Address function = address_of_slot(destination);
    const Address link = tag_in(function);
    moved[0].payload = real(moved[0].payload);
    store_plainly(function, moved[0].payload);
    store_plainly(link, compute(Op::bit_or, load_afresh(link), static_cast<std::int64_t>(Link::tail_call_bit)));
    discard_from(destination + 1);
    slot(destination).payload = moved[0].payload;
  } else {
    const Link link = Link::in({0, *tag_of(slot(destination).tag)});
    discard_from(destination);
    write(destination, {link_constant(link.as_tail_call()), moved[0].payload});
  }
  for (int index = 1; index < end - callee; ++index) {
    write(destination + index, {moved[index].tag, moved[index].payload});
    slot(destination + index).function = moved[index].function;
  }
  set_list_end(no_list);
  return destination + end - callee;
}

void Translator::tail_call_for_real(int callee, int end, Function* function) {
  // Whatever may exit comes before the frame is given up.
  for (int index = 0; index < end; ++index) {
    const bool stays = index < frame_->result_slot || index >= callee;
    if (Node* payload = slot(index).payload; payload != nullptr && stays) real(payload);
  }
  const int destination = frame_->result_slot;
  if (frame_->caller == nullptr) {
    Node* frame_size = function != nullptr
                           ? constant(function->frame_size)
                           : load_afresh({function_in(callee, nullptr), offsetof(Function, frame_size)}, Width::four);
    Node* frame_end = address({address_of_slot(root_base).start, 0, frame_size});
    guard(!is_below(load_afresh(in_state(&state.stack_limit)), frame_end), ExitReason::rare_case);
  }
  Node* entry = entry_of(callee, function);
  set_arguments(destination + 1, move_call_down(callee, end), function);
  if (frame_->caller == nullptr) {
    finish_block(Op::leave, {entry, address(address_of_slot(root_base)), constant(0)});
    return;
  }

  Frame* const inlined = std::exchange(frame_, frame_->caller);
  Instruction* const tail_call = std::exchange(pc_, inlined->call);
  attempt([&] { make_call(destination, entry, true); });
  frame_ = inlined;
  pc_ = tail_call;
}

// Stores everything, and tells the callee where its arguments end.
void Translator::set_arguments(int base, std::optional<int> end, const Function* function) {
  allocate_all();
  if (end) {
    const int least_end = function != nullptr && !function->proto->is_vararg ? base + function->parameter_count : *end;
    for (; *end < least_end && least_end <= most_inlined_slots; ++*end) write(*end, nil());
    set_list_end(*end);
  }
  // The Link takes the place of the callee's tag.
  if (!slot(base - 1).is_stored) store_plainly(address_of_slot(base - 1), slot(base - 1).payload);
  const Slot kept = slot(base - 1);
  slot(base - 1) = {};
  store_all();
  slot(base - 1).payload = kept.payload;
}

void Translator::make_call(int callee, Node* entry, bool is_tail_call) {
  Instruction* call = pc_;
  Detour& way = code.detours.emplace_back(call, &code);
  way.base = frame_->base;
  if (call->c <= 1) way.callee_base = callee + 1;
  const Link link(call->c <= 1 ? Link::Kind::compiled : Link::Kind::results, way.copy());
  store_plainly(tag_in(address_of_slot(callee)), link_constant(is_tail_call ? link.as_tail_call() : link));
  hand_over(Op::call, entry, callee + 1, way);
  const int wanted = call->c == open_list ? 1 : call->c;
  for (int index = callee; index < std::max<int>(callee + wanted, std::ssize(path.slots)); ++index) forget(index);
  set_list_end(call->c == open_list ? Path::dynamic_list : no_list);
  go_on();
}

}  // namespace perigee::jit
