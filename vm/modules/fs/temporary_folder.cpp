// perigee.fs.temporary_folder and its handle. Collecting the handle leaves the folder until the program ends, since a
// program may well keep the path alone.
#include <array>

#include "vm/modules/arguments.h"
#include "vm/modules/fs/parts.h"
#include "vm/modules/handles.h"
#include "vm/modules/system_calls.h"
#include "vm/platform/paths.h"
#include "vm/platform/system/folders.h"
#include "vm/platform/system/processes.h"

namespace perigee::modules {
namespace {

class TemporaryFolder final : public Resource {
 public:
  TemporaryFolder(State& state, std::string_view prefix)
      : Resource(state), path_(platform::make_temporary_folder(prefix)) {}

  [[nodiscard]] const std::string& path() const { return path_; }

  void remove(const platform::InterruptPoll& poll) const {
    // A copy of this process that a C module has forked must leave the folder alone.
    if (platform::own_process_id() == owner_) platform::remove_tree(path_, platform::ReadOnlyFolders::unlock, poll);
  }

  void release() noexcept override {
    try {
      remove([] {});
    } catch (...) {  // NOLINT(bugprone-empty-catch): there is nobody left to tell
    }
  }

 private:
  std::string path_;
  int owner_ = platform::own_process_id();
};

Outcome close_temporary_folder(Call call);

constexpr auto temporary_folder_methods = std::to_array<LibraryFunction>({
    {"close", with_system<close_temporary_folder>},
});

constexpr HandleType temporary_folder_type{"perigee.fs.temporary", temporary_folder_methods};

Outcome close_temporary_folder(Call call) {
  const Handle handle = Handle::self(call, temporary_folder_type);
  if (const auto* folder = static_cast<TemporaryFolder*>(handle.resource())) folder->remove(poll_for(call.thread()));
  handle.destroy_resource();
  return success(call);
}

}  // namespace

Outcome fs_temporary_folder(Call call) {
  const std::string prefix = call.is_given(1) ? path_argument(call, 1) : "lua-";
  call.check(prefix.find_first_of(platform::separators) == std::string::npos, 1, "prefix contains '/'");
  const Handle handle = Handle::push(call, temporary_folder_type);
  auto* folder = Resource::make<TemporaryFolder>(call.state(), prefix);
  handle.resource() = folder;
  handle.set_field(call.state(), "path", call.new_string(folder->path()));
  return Outcome::results(1);
}

}  // namespace perigee::modules
