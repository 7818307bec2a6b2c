// The choices for the name before the cursor.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>

#include "cmd/shell/editor/buffer.h"
#include "cmd/shell/editor/language.h"

namespace perigee::shell::editor {

// While a menu is open, nothing else changes its buffer.
class Menu {
 public:
  // There is at least one name.
  Menu(Completions completions, const Buffer& buffer);

  [[nodiscard]] std::span<const std::string> names() const { return names_; }
  [[nodiscard]] std::optional<std::size_t> selected() const { return selected_; }

  // Inserts what all the names start with.
  void insert_common_start(Buffer& buffer);

  // Inserts the next name or the previous one, in place of the one that is there.
  void select(Buffer& buffer, bool is_forwards);

 private:
  void put(Buffer& buffer, std::string_view name);

  std::vector<std::string> names_;
  std::size_t start_;  // the name's range in the buffer
  std::size_t size_;
  std::optional<std::size_t> selected_;
};

}  // namespace perigee::shell::editor
