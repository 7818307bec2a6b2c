#include "cmd/shell/bundles/executable.h"

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <utility>

#include "cmd/shell/bundles/bundle_slot.h"
#include "cmd/shell/files/failure.h"
#include "compiler/support/zero_bytes.h"
#include "vm/platform/conventions.h"
#include "vm/platform/own_file.h"

namespace perigee::shell {

// An installation has both commands in one folder, and a build has a folder for each.
std::string find_runtime() {
  const std::filesystem::path folder = std::filesystem::path(platform::path_of_own_file()).parent_path();
  if (folder.empty())
    throw Failure{std::string("cannot find this program's file, and so the 'lua' beside it: ") + std::strerror(errno)};
  const std::string name = "lua" + std::string(platform::program_suffix);
  std::error_code error;
  for (const std::filesystem::path& path : {folder / name, folder.parent_path() / "lua" / name}) {
    if (std::filesystem::is_regular_file(path, error)) return path.generic_string();
  }
  throw Failure{"'--exe' copies Perigee's 'lua', which is not in " + folder.string()};
}

bool is_made_executable(std::string_view file) {
  const BundleSlot empty;
  const std::size_t offset = file.find(std::string_view(empty.mark.data(), empty.mark.size()));
  if (!BinaryFile::has_known_format(file) || offset == std::string_view::npos || file.size() - offset < sizeof empty)
    return false;
  return std::memcmp(&file[offset], &empty, sizeof empty) != 0;
}

Runtime::Runtime(std::string path, Inputs& inputs) : path_(std::move(path)), bytes_(inputs.read(path_)) {
  check_release();
  if (is_made_executable(bytes_))
    throw Failure{"'--exe' copies a plain 'lua', and " + path_ + " holds a program already"};
  program_ = BinaryFile::read(bytes_, path_);
}

// A later release may run other chunks, or read the archive in another way.
void Runtime::check_release() const {
  const std::string wanted = "'--exe' copies the 'lua' of Perigee " PERIGEE_VERSION ", and " + path_;
  const std::string_view file = bytes_;
  for (std::size_t end = 0, start = 0; (start = file.find(release_mark, end)) != std::string_view::npos;) {
    end = start + release_mark.size();
    const std::string release(before_zero(file.substr(end, longest_release)));
    if (release == PERIGEE_VERSION) return;
    // luac has the mark too, with nothing after it.
    if (!release.empty() && release.find_first_not_of("0123456789.") != 0)
      throw Failure{std::string(wanted).append(" is that of ").append(release)};
  }
  const bool is_older = file.find(release_mark) == std::string_view::npos &&
                        file.find(BundleSlot().mark.data()) != std::string_view::npos;
  throw Failure{wanted + (is_older ? " is of an earlier release" : " is another program")};
}

void Runtime::check_library(const Entry& entry, const Reporter& report) const {
  const std::string name = "the C module " + entry.origin;
  if (!program_->can_load_libraries())
    throw Failure{"cannot carry " + name + ": " + path_ + " is a static build, which cannot load C modules"};
  const std::unique_ptr<BinaryFile> library = BinaryFile::read(entry.bytes, name);
  if (!library->is_library()) throw Failure{name + " is not a shared library"};
  if (!library->system().agrees_with(system())) {
    throw Failure{name + " is for " + library->system().description() + ", and the executable for " +
                  system().description() + "; LUA_CPATH says where to look for another"};
  }
  for (const std::string& needed : library->needed_libraries())
    report("the C module '" + entry.name + "' needs " + needed + ", which must be installed where the program runs");
}

// The offset of the one empty slot of that type.
template <typename Slot>
std::size_t Runtime::find_slot() const {
  const Slot slot;
  const std::string_view empty_slot(reinterpret_cast<const char*>(&slot), sizeof slot);
  const std::size_t offset = bytes_.find(empty_slot);
  if (offset == std::string::npos || offset != bytes_.rfind(empty_slot)) throw Failure{path_ + " is damaged"};
  return offset;
}

std::string Runtime::make_executable(std::span<const Entry> entries, const Reporter& report) const {
  const std::size_t bundle_slot_offset = find_slot<BundleSlot>();
  const std::size_t archive_slot_offset = find_slot<ArchiveSlot>();
  for (const Entry& entry : entries) {
    if (entry.kind == EntryKind::c_library) check_library(entry, report);
  }

  const std::string archive = write_archive(entries);
  const std::string_view bundle = read_archive(archive)->front().bytes;
  BinaryFile::Extended result = program_->with_section(archive, ".perigee");
  const BundleSlot bundle_slot{.offset = result.offset + (bundle.data() - archive.data()), .size = bundle.size()};
  const ArchiveSlot archive_slot{.distance = result.address - program_->address_of(archive_slot_offset),
                                 .size = archive.size()};
  std::memcpy(&result.file[bundle_slot_offset], &bundle_slot, sizeof bundle_slot);
  std::memcpy(&result.file[archive_slot_offset], &archive_slot, sizeof archive_slot);
  return std::move(result.file);
}

}  // namespace perigee::shell
