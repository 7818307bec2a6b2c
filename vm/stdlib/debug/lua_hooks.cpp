// debug.sethook and debug.gethook. Each thread's Lua function is in a weak table in the registry.
#include <array>
#include <string>

#include "compiler/dialect/debug_information.h"
#include "vm/runtime/hooks.h"
#include "vm/runtime/metatables.h"
#include "vm/runtime/shared_hook.h"
#include "vm/stdlib/debug/parts.h"
#include "vm/stdlib/library.h"
#include "vm/stdlib/rules/debug.h"

namespace perigee {
namespace {

constexpr std::string_view hooks_key = "_HOOKKEY";

struct EventLetter {
  char letter;
  std::uint8_t bit;
};

constexpr auto event_letters = std::to_array<EventLetter>({
    {'c', Hook::on_call},
    {'r', Hook::on_return},
    {'l', Hook::on_line},
});

// A line hook runs so often that interning these again each time would be a sixth of its cost.
class HookNames final : public Attachment {
 public:
  String* of_event(State& state, HookEvent event) {
    const bool is_tail_return = event == HookEvent::tail_call && rule::counts_tail_calls(state.dialect);
    return get(state, is_tail_return ? tail_return : static_cast<std::size_t>(event));
  }
  String* of_registry_entry(State& state) { return get(state, texts.size() - 1); }

  void mark_roots(Marker& marker) override {
    for (Object* name : names_) marker.mark(name);
  }

 private:
  static constexpr std::array<std::string_view, 7> texts{"call",      "return",      "line",   "count",
                                                         "tail call", "tail return", hooks_key};
  static constexpr std::size_t tail_return = 5;

  String* get(State& state, std::size_t index) {
    if (names_[index] == nullptr) state.retain(names_[index] = new_string(state, texts[index]));
    return names_[index];
  }

  std::array<String*, texts.size()> names_{};
};

Value lua_hook_of(Thread& thread, HookNames& names) {
  const Value hooks = thread.state.registry->get_field(names.of_registry_entry(thread.state));
  if (!hooks.is_table()) return {};
  // Mostly one thread has a hook, and that is found without hashing.
  if (const HashPart* part = hooks.as_table()->hash; part != nullptr && part->used == 1) {
    if (const HashEntry& only = part->entries()[0]; only.key().is_identical(&thread)) return only.value();
  }
  return hooks.as_table()->get(&thread);
}

void store_lua_hook(Thread& thread, Value function) {
  State& state = thread.state;
  Value hooks = get_named(state, state.registry, hooks_key);
  if (!hooks.is_table()) {
    hooks = new_table(state);
    set_named(state, hooks.as_table(), "__mode", new_string(state, "k"));
    set_metatable(state, hooks, hooks.as_table());
    set_named(state, state.registry, hooks_key, hooks);
  }
  hooks.as_table()->set(state, &thread, function);
}

void call_lua_hook(Thread& thread, HookEvent event, int line) {
  auto& names = thread.state.attachment<HookNames>();
  const Value function = lua_hook_of(hook_owner(thread), names);
  if (!function.is_function()) return;
  thread.push(function);
  thread.push(names.of_event(thread.state, event));
  thread.push(line >= 0 ? Value::integer(line) : Value());
  if (try_call(thread, 2, {.results = 0, .purpose = CallPurpose::hook}) != Status::ok)
    raise_pending_error(thread.state);
}

}  // namespace

Outcome debug_sethook(Call call) {
  const Subject subject(call);
  Hook hook;
  if (call.is_given(subject.first)) {
    const std::string_view letters = call.text(subject.first + 1);
    call.of_type(subject.first, Type::function);
    hook.function = call_lua_hook;
    hook.count = static_cast<std::int32_t>(call.integer_or(subject.first + 2, 0));
    if (hook.count > 0) hook.mask = Hook::on_count;
    for (const auto [letter, bit] : event_letters) {
      if (letters.find(letter) != std::string_view::npos) hook.mask |= bit;
    }
  }
  store_lua_hook(hook_owner(subject.thread), call[subject.first]);
  set_hook(subject.thread, hook);
  return call.result();
}

Outcome debug_gethook(Call call) {
  Thread& thread = hook_owner(Subject(call).thread);
  const Hook hook = thread.hook;
  if (hook.function == nullptr) {
    call.push(Value());
    if (!rule::describes_absent_hook(call.state().dialect)) return Outcome::results(1);
  } else {
    call.push(hook.function == call_lua_hook ? lua_hook_of(thread, call.state().attachment<HookNames>())
                                             : Value(call.new_string("external hook")));
  }
  FixedText<event_letters.size()> letters;
  for (const auto [letter, bit] : event_letters) {
    if ((hook.mask & bit) != 0) letters.append({&letter, 1});
  }
  call.push(call.new_string(letters.view()));
  call.push(Value::integer(hook.count));
  return Outcome::results(3);
}

}  // namespace perigee
