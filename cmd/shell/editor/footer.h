// The rows under the input: the search, the menu, or the parameters of a call.
#pragma once

#include <vector>

#include "cmd/shell/editor/editor.h"
#include "cmd/shell/editor/row.h"

namespace perigee::shell::editor {

struct Footer {
  std::vector<Row> rows = {};
  std::optional<int> cursor_column = {};  // if the keys go to its first row
};

// No rows if `most_rows` is 0.
Footer draw_footer(const Editor& editor, int width, std::size_t most_rows, bool has_colour);

}  // namespace perigee::shell::editor
