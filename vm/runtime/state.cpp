#include "vm/runtime/state.h"

#include "compiler/dialect/debug_information.h"
#include "compiler/dialect/execution.h"
#include "vm/gc/emergencies.h"
#include "vm/runtime/errors.h"
#include "vm/runtime/shared_hook.h"

namespace perigee {

State::State(Allocator source, const Dialect& language, CompileFunction compiler)
    : Space(source, language),
      collector(
          *this, [this](Marker& marker, bool starts_cycle) { mark_roots(marker, starts_cycle); },
          [this](Function& function) {
            // A tool may have patched the code, or may point into it.
            if (monitor == nullptr) engine->prepare(function);
            return monitor == nullptr;
          }),
      compile(compiler) {
  for (std::size_t tag = 0; tag < tag_count; ++tag)
    type_names[tag] = new_string(*this, type_name(type_of(static_cast<Tag>(tag))));
  cdata_type_name =
      rule::has_cdata(dialect) ? new_string(*this, "cdata") : type_names[static_cast<std::size_t>(Tag::userdata)];
  number_type_names[0] = new_string(*this, "integer");
  number_type_names[1] = new_string(*this, "float");
  out_of_memory_message = new_string(*this, "not enough memory");
  handler_error_message = new_string(*this, "error in error handling");
  loaded_modules_key = new_string(*this, "_LOADED");

  thread = main_thread = new_thread(*this, stack_size_for_c);
  main_thread->blocking_calls = 1;
  stack_limit = main_thread->stack_end;

  registry = new_table(*this, shapes.unshared(8), 3, 8);
  Table* first_globals = new_unshared_table(*this, 48);
  if (rule::has_function_environments(dialect)) main_thread->environment = first_globals;
  if (rule::main_thread_key(dialect) != 0) {
    registry->set_integer(*this, 1, Value::boolean(false));  // the main thread, or the start of the free references
    registry->set_integer(*this, rule::main_thread_key(dialect), main_thread);
    registry->set_integer(*this, globals_key, first_globals);
  }

  collect_in_emergency = Emergencies(*this, collector);
  collector.set_running(true);
}

State::~State() {
  // The function that frees one may lie in a library, which an attachment is about to close.
  release_external_strings(*this);
  for (; !attachments_.empty(); attachments_.pop_back()) last_attachment_ = {};
}

void State::update_hooks() {
  adopt_shared_hook(*thread);
  hook_mask = thread->hook.mask;
  interrupt_flags.set(InterruptFlags::Reason::hooks, (hook_mask & ~Hook::on_count) != 0);
  interrupt_flags.set(InterruptFlags::Reason::counting, hook_mask == Hook::on_count);
  engine->update_dispatch();
}

[[gnu::flatten]] void State::find_attachment(const void* identity, std::unique_ptr<Attachment> (*make)()) {
  const auto found = std::ranges::find(attachments_, identity, &decltype(attachments_)::value_type::first);
  const auto& [key, value] = found != attachments_.end() ? *found : attachments_.emplace_back(identity, make());
  last_attachment_ = {key, value.get()};
}

void State::mark_roots(Marker& marker, bool starts_cycle) {
  marker.mark_running(*thread);
  marker.mark(Value(main_thread));
  marker.mark(Value(registry));
  marker.mark(error.value);
  for (const Rooted* root = roots; root != nullptr; root = root->previous) marker.mark(root->value);
  for (Object* metatable : type_metatables) marker.mark(metatable);

  // The rest never changes, or is retained when it does, so once in a cycle is enough.
  if (!starts_cycle) return;
  for (Object* string : {out_of_memory_message, handler_error_message, loaded_modules_key}) marker.mark(string);
  for (Object* name : type_names) marker.mark(name);
  for (Object* name : number_type_names) marker.mark(name);
  marker.mark(static_cast<Object*>(cdata_type_name));
  for (Object* name : metamethod_names) marker.mark(name);
  for (Object* character : strings.used_characters()) marker.mark(character);
  marker.mark(shapes.empty);
  marker.mark(shapes.dictionary);
  marker.mark(shared_metatables.shape);
  for (const auto& [identity, attachment] : attachments_) attachment->mark_roots(marker);
}

Thread* new_thread(State& state, std::size_t stack_size) {
  auto* thread = state.make<Thread>(sizeof(Thread), state);
  state.threads.items.push_back(thread);
  thread->counts_tail_calls = rule::counts_tail_calls(state.dialect);
  thread->move_stack(state, stack_size);
  thread->base = thread->top = thread->stack + 1;
  Link(Link::Kind::none).store_in(thread->stack[0]);
  if (state.thread != nullptr) {
    thread->hook = state.thread->hook;
    thread->restart_countdown();
    thread->environment = state.thread->environment;
    thread->host_space = state.main_thread->host_space;
  }
  return thread;
}

NativeFunction* new_native_function(State& state, Builtin builtin, std::size_t upvalue_count, Intrinsic intrinsic) {
  const bool has_environment = rule::has_function_environments(state.dialect);
  if (has_environment) ++upvalue_count;
  auto* function =
      state.make<NativeFunction>(sizeof(NativeFunction) + upvalue_count * sizeof(Value), builtin, upvalue_count);
  function->intrinsic = intrinsic;
  function->has_environment = has_environment;
  state.engine->prepare(*function);
  return function;
}

}  // namespace perigee
