// The files and folders of an archive, laid over the file system around the executable's folder.
#pragma once

#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "cmd/shell/bundles/archive.h"
#include "vm/stdlib/carried_files.h"

namespace perigee::shell {

class CarriedTree : public CarriedFiles::Tree {
 public:
  // `folder` is absolute and free of links. Entries of other kinds are passed over.
  CarriedTree(std::string_view folder, std::span<const EntryView> entries);

  [[nodiscard]] const CarriedFile* find(std::string_view path) const override;
  [[nodiscard]] std::span<const std::string_view> names_in(std::string_view path) const override;

 private:
  struct Node {
    CarriedFile file{.is_folder = true, .mode = 0755, .bytes = {}};
    bool is_real = false;  // the executable's folder, or one above it
    std::vector<std::string_view> names;
  };

  void add(std::string path, const EntryView& entry);
  [[nodiscard]] const Node* resolve(std::string_view path) const;

  std::map<std::string, Node, std::less<>> nodes_;  // by absolute path, which is empty for the root
  std::set<std::string_view> last_names_;           // spares most other paths the system calls of `resolve`
};

}  // namespace perigee::shell
