#include "vm/stdlib/io/file_handle.h"

#include <array>
#include <optional>
#include <utility>

#include "vm/runtime/metatables.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/descriptors.h"
#include "vm/stdlib/host.h"
#include "vm/stdlib/rules/debug.h"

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

FileHandle* as_file_handle(State& state, Value value) {
  if (!value.is_userdata()) return nullptr;
  Userdata& userdata = *value.as_userdata();
  const Value metatable = get_io_entry(state, IoEntry::metatable);
  const bool is_handle =
      metatable.is_table() && userdata.metatable == metatable.as_table() && userdata.size >= sizeof(FileHandle);
  return is_handle ? static_cast<FileHandle*>(userdata.data()) : nullptr;
}

FileHandle& handle_argument(Call call) {
  FileHandle* handle = as_file_handle(call.state(), call[1]);
  if (handle == nullptr) call.type_error(1, "FILE*");
  return *handle;
}

std::FILE* file_argument(Call call) {
  const FileHandle& handle = handle_argument(call);
  if (handle.is_closed()) call.error("attempt to use a closed file");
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

Outcome close_handle(Call call) {
  Thread& thread = call.thread();
  FileHandle& handle = handle_argument(call);
  const CFunction close = handle.close;
  if (close == close_regular_file || close == close_process_pipe || close == keep_standard_file_open) {
    handle.close = nullptr;
    return Outcome::results(close(c_state_of(thread)));
  }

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
  return file_result(call, std::fclose(handle_argument(call).file) == 0).count;
}

int close_process_pipe(lua_State* c_state) {
  const Call call(thread_of(c_state));
  std::FILE* pipe = handle_argument(call).file;
  note_file_closed(call.state());
  return process_result(call, wait_for_child(call.state(), [pipe] { return pclose(pipe); })).count;
}

int keep_standard_file_open(lua_State* c_state) {
  const Call call(thread_of(c_state));
  handle_argument(call).close = keep_standard_file_open;
  return call.result(Value(), call.new_string("cannot close standard file")).count;
}

}  // namespace perigee
