// load, loadstring, loadfile and dofile.
#include <algorithm>
#include <array>
#include <functional>

#include "compiler/bytecode/chunk_io.h"
#include "compiler/bytecode/proto_walk.h"
#include "compiler/dialect/execution.h"
#include "vm/object/byte_buffer.h"
#include "vm/object/text_buffer.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/debug_info.h"
#include "vm/runtime/environments.h"
#include "vm/runtime/hooks.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/base/parts.h"
#include "vm/stdlib/chunk_loading.h"
#include "vm/stdlib/rules/base.h"

namespace perigee {
namespace {

// The function or the message is on top of the stack.
Outcome loading_result(Call call, LoadStatus status, int environment_index) {
  Thread& thread = call.thread();
  if (status != LoadStatus::ok) return call.result(Value(), thread.pop());
  if (environment_index > call.count() || !rule::load_takes_options(call.state().dialect)) return Outcome::results(1);
  const Value environment = call.slot(environment_index);
  if (!rule::has_function_environments(call.state().dialect)) {
    set_upvalue(call.state(), thread.top[-1], 1, environment);
  } else if (environment.is_table()) {
    set_environment(call.state(), thread.top[-1], environment.as_table());
  }
  return Outcome::results(1);
}

// `load` catches a reader's error, but has no message handler of its own, so that of the enclosing call sees it.
std::uint32_t current_message_handler(const Thread& thread) {
  const std::span<const CallRecord> records = thread.records.all();
  const auto catcher = std::find_if(records.rbegin(), records.rend(), std::mem_fn(&CallRecord::is_protected));
  return catcher != records.rend() ? catcher->handler : 0;
}

// The compiler takes a whole text, so the pieces are gathered first.
LoadStatus load_from_reader(Call call, std::string_view chunk_name, std::string_view mode) {
  Thread& thread = call.thread();
  TextBuffer text(call.state());
  EndlessInputCheck check;
  const CallOptions reading{.results = 1, .is_protected = true, .handler = current_message_handler(thread)};
  NumeralBuffer buffer;
  while (true) {
    poll_interrupt(thread);
    call.push(call.slot(1));
    if (const Status status = try_call(thread, 0, reading); status != Status::ok) {
      if (thread.is_closing_itself) raise(call.state(), thread.pop(), status);
      return LoadStatus::syntax_error;
    }
    const Value piece = thread.top[-1];
    if (piece.is_nil() || (piece.is_string() && piece.as_string()->length == 0)) break;
    if (!piece.is_string() && !piece.is_number()) {
      const Value message = call.join({position_of(thread, 1), "reader function must return a string"});
      call.push(reading.handler != 0 ? thread.stack[reading.handler] : Value());
      call.push(message);
      if (reading.handler != 0) try_call(thread, 1, reading);
      return LoadStatus::syntax_error;
    }
    text.append(text_of(piece, buffer, call.state().dialect));
    if (check.has_seen_enough(call.state(), text.view())) break;
    thread.pop();
  }
  return load_text(thread, text.view(), chunk_name, mode);
}

std::string_view mode_argument(Call call, int index) {
  if (!rule::load_takes_options(call.state().dialect)) return "bt";
  const std::string_view mode = c_text_or(call, index, "bt");
  call.check(mode.find('B') == std::string_view::npos || !rule::has_fixed_buffers(call.state().dialect), index,
             "invalid mode");
  return mode;
}

// A chunk copies its name, which by default is its whole source. So it is compiled under the start of a long name,
// which is all that a message shows, and then refers to the string itself.
LoadStatus load_under_name(Thread& thread, std::string_view text, Value name_value, std::string_view name,
                           std::string_view mode) {
  constexpr std::size_t longest_copied_name = 96;
  String* string = name_value.is_string() ? name_value.as_string() : nullptr;
  const bool is_shared = name.size() > longest_copied_name && string != nullptr && string->length == name.size() &&
                         string->origin == String::Origin::plain && name[0] != '@' && !is_binary_chunk(text) &&
                         thread.state.monitor == nullptr;
  const LoadStatus status = load_text(thread, text, is_shared ? name.substr(0, longest_copied_name) : name, mode);
  if (!is_shared || status != LoadStatus::ok) return status;
  LoadedChunk& chunk = *thread.top[-1].as_closure()->function->chunk;
  chunk.source = string;
  thread.state.write_barrier(chunk);
  for_each_function(*chunk.chunk->main, [&](const Proto& proto) { const_cast<Proto&>(proto).source = name; });
  return status;
}

constexpr int load_mode_index = 3;
constexpr int load_environment_index = 4;

Outcome base_loadstring(Call call) {
  const std::string_view mode = mode_argument(call, load_mode_index);
  const std::string_view text = call.text(1);
  const std::string_view name = before_zero(call.text_or(2, text));
  const LoadStatus status = load_under_name(call.thread(), text, call[2].is_nil() ? call[1] : call[2], name, mode);
  return loading_result(call, status, load_environment_index);
}

Outcome base_load(Call call) {
  if (const ByteBuffer* buffer = as_byte_buffer(call[1])) call.slot(1) = call.new_string(buffer->view());
  const bool is_text = call[1].is_string() || call[1].is_number();
  if (is_text && rule::load_takes_options(call.state().dialect)) return base_loadstring(call);
  const std::string_view mode = mode_argument(call, load_mode_index);
  const std::string_view name = c_text_or(call, 2, "=(load)");
  call.of_type(1, Type::function);
  try {
    return loading_result(call, load_from_reader(call, name, mode), load_environment_index);
  } catch (const std::bad_alloc&) {
    return call.result(Value(), call.state().out_of_memory_message);
  }
}

Outcome base_loadfile(Call call) {
  constexpr int environment_index = 3;
  const char* path = c_text_or(call, 1, nullptr);
  return loading_result(call, load_file(call.thread(), path, mode_argument(call, 2)), environment_index);
}

Outcome base_dofile(Call call) {
  if (load_file(call.thread(), c_text_or(call, 1, nullptr)) != LoadStatus::ok) return call.raise(call.thread().pop());
  return call.call_and_continue(0, {.continuation = {return_call_results, call.count()}});
}

constexpr auto loading_functions = std::to_array<LibraryFunction>({
    {"dofile", base_dofile},
    {"load", base_load},
    {"loadfile", base_loadfile},
});

}  // namespace

void add_loading_functions(State& state, Table* globals) {
  add_functions(state, globals, loading_functions);
  if (!rule::has_loadstring(state.dialect)) return;
  if (rule::load_takes_options(state.dialect)) return add_alias(state, globals, "loadstring", "load");
  add_function(state, globals, {"loadstring", base_loadstring});
}

}  // namespace perigee
