#include "cmd/shell/bundles/executable.h"

#include <cerrno>
#include <cstring>
#include <filesystem>

#include "cmd/shell/bundles/bundle_slot.h"
#include "cmd/shell/bundles/elf_file.h"
#include "cmd/shell/files/failure.h"
#include "vm/platform/own_file.h"

namespace perigee::shell {
namespace {

// The offset of the one empty slot of that type.
template <typename Slot>
std::size_t find_slot(std::string_view bytes, const std::string& runtime) {
  const Slot slot;
  const std::string_view empty_slot(reinterpret_cast<const char*>(&slot), sizeof slot);
  const std::size_t offset = bytes.find(empty_slot);
  if (offset == std::string_view::npos || offset != bytes.rfind(empty_slot))
    throw Failure{"'--exe' copies Perigee's 'lua', and " + runtime + " is another program, or of another release"};
  return offset;
}

void check_library(const Entry& entry, const ElfFile& runtime, const Reporter& report) {
  const ElfFile library(entry.bytes, "the C module " + entry.origin);
  if (!library.can_be_loaded_by(runtime))
    throw Failure{"the C module " + entry.origin + " is not a shared library for this kind of processor"};
  for (const std::string& name : library.needed_libraries())
    report("the C module '" + entry.name + "' needs " + name + ", which must be installed where the program runs");
}

}  // namespace

// An installation has both commands in one folder, and a build has a folder for each.
std::string find_runtime() {
  const std::filesystem::path folder = std::filesystem::path(platform::path_of_own_file()).parent_path();
  if (folder.empty())
    throw Failure{std::string("cannot find this program's file, and so the 'lua' beside it: ") + std::strerror(errno)};
  std::error_code error;
  for (const std::filesystem::path& path : {folder / "lua", folder.parent_path() / "lua/lua"}) {
    if (std::filesystem::is_regular_file(path, error)) return path;
  }
  throw Failure{"'--exe' copies Perigee's 'lua', which is not in " + folder.string()};
}

bool is_made_executable(std::string_view file) {
  const BundleSlot empty;
  const std::size_t offset = file.find(std::string_view(empty.mark.data(), empty.mark.size()));
  if (!file.starts_with("\177ELF") || offset == std::string_view::npos || file.size() - offset < sizeof empty)
    return false;
  return std::memcmp(&file[offset], &empty, sizeof empty) != 0;
}

std::string make_executable(const std::string& runtime, std::span<const Entry> entries, Inputs& inputs,
                            const Reporter& report) {
  const std::string bytes = inputs.read(runtime);
  const std::size_t bundle_slot_offset = find_slot<BundleSlot>(bytes, runtime);
  const std::size_t archive_slot_offset = find_slot<ArchiveSlot>(bytes, runtime);
  const ElfFile program(bytes, runtime);
  for (const Entry& entry : entries) {
    if (entry.kind == EntryKind::c_library) check_library(entry, program, report);
  }

  const std::string archive = write_archive(entries);
  const std::string_view bundle = read_archive(archive)->front().bytes;
  ElfFile::Extended result = program.with_segment(archive, ".perigee");
  const BundleSlot bundle_slot{.offset = result.offset + (bundle.data() - archive.data()), .size = bundle.size()};
  const ArchiveSlot archive_slot{.distance = result.address - program.address_of(archive_slot_offset),
                                 .size = archive.size()};
  std::memcpy(&result.file[bundle_slot_offset], &bundle_slot, sizeof bundle_slot);
  std::memcpy(&result.file[archive_slot_offset], &archive_slot, sizeof archive_slot);
  return std::move(result.file);
}

}  // namespace perigee::shell
