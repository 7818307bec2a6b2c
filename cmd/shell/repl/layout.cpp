#include "cmd/shell/repl/layout.h"

namespace perigee::shell {
namespace {

constexpr std::size_t indent_step = 2;

void write_on_one_line(std::string& out, const Shown& shown) {
  out += shown.text;
  for (const Shown& part : shown.parts) {
    out += ' ';
    write_on_one_line(out, part);
    out += &part == &shown.parts.back() ? " " : part.is_comment ? "" : ",";
  }
  if (shown.is_table) out += '}';
}

void write_indented(std::string& out, const Shown& shown, std::size_t indent, std::size_t width) {
  if (shown.parts.empty() || indent + columns_on_one_line(shown) < width) return write_on_one_line(out, shown);
  out += shown.text;
  std::size_t shared_columns = 0;  // of a line that further list items may join
  for (const Shown& part : shown.parts) {
    const bool shares_line = part.is_list_item && part.parts.empty();
    const std::size_t columns = columns_on_one_line(part) + 2;
    if (shares_line && shared_columns != 0 && shared_columns + columns < width) {
      out += ' ';
      shared_columns += columns;
    } else {
      out.append("\n").append(indent + indent_step, ' ');
      shared_columns = shares_line ? indent + indent_step + columns - 1 : 0;
    }
    write_indented(out, part, indent + indent_step, width);
    if (!part.is_comment) out += ',';
  }
  out.append("\n").append(indent, ' ').append("}");
}

}  // namespace

std::size_t columns_on_one_line(const Shown& shown) {
  std::size_t columns = shown.columns + (shown.is_table ? 1 : 0);
  for (const Shown& part : shown.parts) columns += columns_on_one_line(part) + 2;
  return columns;
}

std::string on_one_line(const Shown& shown) {
  std::string out;
  write_on_one_line(out, shown);
  return out;
}

std::string arrange(const Shown& shown, std::size_t width) {
  std::string out;
  write_indented(out, shown, 0, width);
  return out;
}

}  // namespace perigee::shell
