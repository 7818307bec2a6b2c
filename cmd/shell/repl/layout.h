// Arranges the text of values in the width of a terminal.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace perigee::shell {

// A value, with its key if it has one. A table has its opening brace in `text`, and the rest in `parts`.
struct Shown {
  // Appends coloured text that takes `size` columns.
  void add(const std::string& coloured, std::size_t size) {
    text += coloured;
    columns += size;
  }

  std::string text;
  std::size_t columns = 0;
  bool is_table = false;
  bool is_list_item = false;
  bool is_comment = false;
  std::vector<Shown> parts;
};

std::string on_one_line(const Shown& shown);
std::size_t columns_on_one_line(const Shown& shown);

// A table that does not fit on its line gets one for each entry, except that simple list items share lines.
std::string arrange(const Shown& shown, std::size_t width);

}  // namespace perigee::shell
