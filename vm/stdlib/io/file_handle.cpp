#include "vm/stdlib/io/file_handle.h"

#include <array>
#include <optional>
#include <utility>

#include "vm/runtime/metatables.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/descriptors.h"
#include "vm/stdlib/host.h"
#include "vm/stdlib/legacy/legacy.h"
#include "vm/stdlib/rules/debug.h"
#include "vm/stdlib/rules/io.h"

namespace perigee {
namespace {

constexpr std::array<std::string_view, 3> entry_names{"FILE*", "_IO_input", "_IO_output"};

// Spares each call the interning of those names. They are not roots, so they are good until the next collection.
class EntryKeys : public Attachment {
 public:
  String* key(State& state, IoEntry entry) {
    if (collection_ != state.collection_count) [[unlikely]] {
      const std::uint32_t current = state.collection_count;
      for (std::size_t index = 0; index < keys_.size(); ++index) keys_[index] = new_string(state, entry_names[index]);
      collection_ = current;
    }
    return keys_[static_cast<std::size_t>(entry)];
  }

 private:
  std::optional<std::uint32_t> collection_;
  std::array<String*, entry_names.size()> keys_{};
};

}  // namespace

Value get_io_entry(State& state, IoEntry entry) {
  return state.registry->get_field(state.attachment<EntryKeys>().key(state, entry));
}

void set_io_entry(State& state, IoEntry entry, Value value) {
  state.registry->set_field(state, new_string(state, entry_names[static_cast<std::size_t>(entry)]), value);
}

namespace {

[[gnu::always_inline]] inline FileHandle* find_file_handle(State& state, Value value) {
  if (!value.is_userdata()) return nullptr;
  Userdata& userdata = *value.as_userdata();
  const Value metatable = get_io_entry(state, IoEntry::metatable);
  if (!metatable.is_table() || userdata.metatable != metatable.as_table()) return nullptr;
  const bool is_handle = userdata.size >= sizeof(FileHandle) ||
                         (userdata.size >= sizeof(std::FILE*) && !rule::handles_have_close_function(state.dialect));
  return is_handle ? static_cast<FileHandle*>(userdata.data()) : nullptr;
}

}  // namespace

FileHandle* as_file_handle(State& state, Value value) { return find_file_handle(state, value); }

FileHandle& handle_argument(Call call) {
  FileHandle* handle = find_file_handle(call.state(), call[1]);
  if (handle == nullptr) call.type_error(1, "FILE*");
  return *handle;
}

std::FILE* file_argument(Call call) {
  const FileHandle& handle = handle_argument(call);
  if (handle.is_closed(call.state())) call.error("attempt to use a closed file");
  return handle.file;
}

FileHandle& push_file_handle(Call call) {
  State& state = call.state();
  Userdata* userdata = new_userdata(state, sizeof(FileHandle), rule::numbers_user_values(state.dialect) ? 0 : 1);
  auto* handle = new (userdata->data()) FileHandle;
  call.push(userdata);
  const Value metatable = get_io_entry(state, IoEntry::metatable);
  if (metatable.is_table()) set_metatable(state, userdata, metatable.as_table());
  return *handle;
}

bool is_closed_by(Call call, CFunction close) {
  const FileHandle& handle = handle_argument(call);
  return call.slot(1).as_userdata()->size >= sizeof(FileHandle) && !handle.is_closed(call.state()) &&
         handle.close == close;
}

Outcome close_handle(Call call) {
  Thread& thread = call.thread();
  FileHandle& handle = handle_argument(call);
  for (const CFunction own : {close_regular_file, close_process_pipe, keep_standard_file_open}) {
    if (!is_closed_by(call, own)) continue;
    handle.close = nullptr;
    return Outcome::results(own(c_state_of(thread)));
  }
  if (!rule::handles_have_close_function(call.state().dialect)) return legacy::close_foreign_file(call, handle.file);

  const CFunction close = handle.close;
  const auto to_lua_function = call.state().attachment<CFunctionBridge>().to_lua_function;
  if (to_lua_function == nullptr) call.error("cannot close a foreign file without the C API");
  const std::uint32_t results = thread.index_of(thread.top);
  call.push(to_lua_function(call.state(), close));
  call.push(call.slot(1));
  handle.close = nullptr;
  call_function(thread, 1);
  return Outcome::results(static_cast<int>(thread.index_of(thread.top) - results));
}

int close_regular_file(lua_State* c_state) {
  const Call call(thread_of(c_state));
  note_file_closed(call.state());
  return file_result(call, std::fclose(std::exchange(handle_argument(call).file, nullptr)) == 0).count;
}

int close_process_pipe(lua_State* c_state) {
  const Call call(thread_of(c_state));
  std::FILE* pipe = std::exchange(handle_argument(call).file, nullptr);
  note_file_closed(call.state());
  const int status = wait_for_child(call.state(), [pipe] { return pclose(pipe); });
  if (!rule::pipe_close_gives_status(call.state().dialect)) return file_result(call, status != -1).count;
  return process_result(call, status).count;
}

int keep_standard_file_open(lua_State* c_state) {
  const Call call(thread_of(c_state));
  handle_argument(call).close = keep_standard_file_open;
  return call.result(Value(), call.new_string("cannot close standard file")).count;
}

}  // namespace perigee
