// Makes an executable of a runtime, which is a `lua` command of any system, and the entries of an archive.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "cmd/shell/bundles/archive.h"
#include "cmd/shell/bundles/binary_file.h"
#include "cmd/shell/bundles/reporter.h"
#include "cmd/shell/files/inputs.h"

namespace perigee::shell {

// Whether the bytes are what make_executable gave in any release, even if it has been stripped since.
bool is_made_executable(std::string_view file);

// All the rest throws Failure.

// The path of the `lua` that belongs to this `luac`.
std::string find_runtime();

class Runtime {
 public:
  // Fails unless the file is a plain `lua` of this release.
  Runtime(std::string path, Inputs& inputs);
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;

  [[nodiscard]] BinarySystem system() const { return program_->system(); }

  // Reports the shared libraries that the entries' C libraries need.
  [[nodiscard]] std::string make_executable(std::span<const Entry> entries, const Reporter& report) const;

 private:
  void check_release() const;
  void check_library(const Entry& entry, const Reporter& report) const;
  template <typename Slot>
  [[nodiscard]] std::size_t find_slot() const;

  std::string path_;
  std::string bytes_;
  std::unique_ptr<BinaryFile> program_;
};

}  // namespace perigee::shell
