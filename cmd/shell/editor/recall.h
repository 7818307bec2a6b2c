// Earlier inputs, and the way through them while one input is being edited.
//
// The draft, which is the new input, comes after the newest entry. Each entry that is visited gets a buffer of its own,
// so its edits are still there on the way back. The entries themselves never change.
#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "cmd/shell/editor/buffer.h"

namespace perigee::shell::editor {

// The state of Ctrl-R.
struct Search {
  std::size_t origin = 0;  // the position where it began
  std::string query = {};
  bool has_match = true;
};

class Recall {
 public:
  // Adds the newest entry, unless that is the same. Starts anew in either case.
  void add(std::string entry);

  // Forgets all edits, and goes to an empty draft.
  void start_anew();

  [[nodiscard]] Buffer& buffer() { return buffers_.at(position_); }
  [[nodiscard]] const Buffer& buffer() const { return buffers_.at(position_); }
  [[nodiscard]] std::size_t position() const { return position_; }
  void go_to(std::size_t position);

  // Goes to the next entry that starts with the draft. Any entry will do if the draft has several lines.
  void step(bool is_older);

  // Goes to the nearest entry that has the query, with the cursor on that. Case matters only if it has a capital.
  bool find(std::string_view query, bool is_older, bool skips_present);

  // How the newest entry that starts with the text goes on.
  [[nodiscard]] std::string_view continuation_of(std::string_view text) const;

 private:
  [[nodiscard]] std::string_view text_at(std::size_t position) const;

  std::vector<std::string> entries_;
  std::map<std::size_t, Buffer> buffers_{{0, Buffer()}};
  std::size_t position_ = 0;
};

}  // namespace perigee::shell::editor
