#include "cmd/shell/bundles/embedded.h"

#include <array>
#include <cerrno>
#include <cstring>
#include <string>

#include "cmd/shell/bundles/bundle_slot.h"
#include "cmd/shell/bundles/carried_tree.h"
#include "vm/platform/own_file.h"
#include "vm/platform/paths.h"
#include "vm/platform/system/files.h"
#include "vm/platform/system/raw_files.h"
#include "vm/stdlib/carried_code.h"

namespace perigee::shell {
namespace {

// One object, so that the linker keeps the release, which only luac reads.
struct Marks {
  BundleSlot bundle;
  ArchiveSlot archive;
  std::array<char, release_mark.size() + longest_release> release{PERIGEE_RELEASE_MARK PERIGEE_VERSION};
};

// Volatile, as the file may have changed since it was compiled.
[[gnu::used]] constinit volatile Marks marks;

constexpr const char* damaged = "the executable is damaged or was cut short";

// These return why they failed, or null.

const char* read_from_memory(SourceFile& bundle, std::vector<EntryView>& carried) {
  const auto address = reinterpret_cast<std::uintptr_t>(&marks.archive) + marks.archive.distance;
  const std::string_view archive(reinterpret_cast<const char*>(address), std::size_t{marks.archive.size});
  if (archive.empty() || !platform::is_in_own_file(&archive.back())) return damaged;
  std::optional<std::vector<EntryView>> entries = read_archive(archive);
  if (!entries) return damaged;
  carried = std::move(*entries);
  bundle.bytes = carried.front().bytes;
  return nullptr;
}

const char* read_from_file(int descriptor, SourceFile& bundle) {
  const auto file = descriptor >= 0 ? platform::find_status(descriptor) : std::nullopt;
  if (!file) return std::strerror(errno);
  const std::uint64_t file_size = file->size;
  const std::uint64_t offset = marks.bundle.offset;
  if (offset > file_size || marks.bundle.size > file_size - offset) return damaged;

  std::string bytes(std::size_t{marks.bundle.size}, '\0');
  if (!platform::read_at(descriptor, offset, bytes)) return std::strerror(errno);
  if (bytes.size() != marks.bundle.size) return damaged;
  bundle.storage.append(std::string_view(bytes));
  bundle.bytes = {bundle.storage.data(), bundle.storage.size()};
  return nullptr;
}

}  // namespace

bool has_embedded_bundle() { return marks.archive.distance != 0 || marks.bundle.offset != 0; }

SourceFile read_embedded_bundle(std::vector<EntryView>& carried) {
  SourceFile bundle;
  bundle.chunk_name = "=(bundle)";
  const char* reason = nullptr;
  if (marks.archive.distance != 0) {
    reason = read_from_memory(bundle, carried);
  } else {
    const int descriptor = platform::open_own_file();
    reason = read_from_file(descriptor, bundle);
    if (descriptor >= 0) platform::close_raw_file(descriptor);
  }
  if (reason != nullptr) bundle.failure = std::string("cannot read the bundled program: ") + reason;
  return bundle;
}

void attach_carried(State& state, std::span<const EntryView> carried) {
  auto& code = state.attachment<CarriedCode>();
  bool has_files = false;
  for (const EntryView& entry : carried) {
    if (entry.kind == EntryKind::script) code.scripts.push_back({entry.name, entry.bytes});
    if (entry.kind == EntryKind::c_library) code.c_libraries.push_back({entry.name, entry.origin, entry.bytes});
    if (entry.kind == EntryKind::file || entry.kind == EntryKind::folder) has_files = true;
  }

  auto& files = state.attachment<CarriedFiles>();
  const std::string path = platform::path_of_own_file();
  // An executable that lies in the root, or nowhere, finds its files below the root.
  files.script_folder = platform::has_root(path) ? platform::folder_of(path) : "/";
  if (has_files) files.tree = std::make_unique<CarriedTree>(files.script_folder, carried);
}

}  // namespace perigee::shell
