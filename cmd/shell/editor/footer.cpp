#include "cmd/shell/editor/footer.h"

#include <algorithm>

#include "cmd/shell/diagnostics/words.h"
#include "cmd/shell/editor/glyphs.h"

namespace perigee::shell::editor {
namespace {

Footer draw_search(const Search& search, RowWriter row) {
  row.add("search history: ", Style::faint);
  row.add(search.query, Style::plain);
  const int cursor_column = row.columns();
  if (!search.has_match) row.add("  (no match)", Style::faulty);
  return {{row.finish()}, cursor_column};
}

// In columns, a page at a time.
Footer draw_menu(const Menu& menu, int width, std::size_t most_rows, const RowWriter& empty_row) {
  constexpr int gap = 2;
  const std::span<const std::string> names = menu.names();
  int cell = 1;
  for (const std::string& name : names) cell = std::max(cell, width_of(name) + gap);
  const std::size_t across = std::max((width + gap) / cell, 1);
  const bool has_pages = names.size() > across * most_rows;
  const std::size_t down = has_pages ? std::max<std::size_t>(most_rows - 1, 1) : (names.size() + across - 1) / across;
  const std::size_t first = menu.selected().value_or(0) / (across * down) * (across * down);
  const std::size_t end = std::min(first + across * down, names.size());

  Footer footer;
  for (std::size_t start = first; start < std::min(first + down, end); ++start) {
    RowWriter row = empty_row;
    for (std::size_t index = start; index < end; index += down) {
      row.pad_to(static_cast<int>((index - first) / down) * cell);
      row.add(names[index], index == menu.selected() ? Style::selected : Style::plain);
    }
    footer.rows.push_back(row.finish());
  }
  if (has_pages && footer.rows.size() < most_rows) {
    RowWriter row = empty_row;
    row.add(std::to_string(first + 1) + "-" + std::to_string(end) + " of " + std::to_string(names.size()),
            Style::faint);
    footer.rows.push_back(row.finish());
  }
  return footer;
}

// The parameter that an argument goes to. Empty if there is none, or if that depends on the arguments to come.
std::string_view parameter_for(std::string_view parameters, std::size_t argument) {
  if (mentions(parameters, ",]")) return {};
  constexpr std::string_view separators = " ,[]";
  while (true) {
    parameters.remove_prefix(std::min(parameters.find_first_not_of(separators), parameters.size()));
    const std::string_view name = parameters.substr(0, parameters.find_first_of(separators));
    if (name.empty() || name == "..." || argument-- == 0) return name;
    parameters.remove_prefix(name.size());
  }
}

Footer draw_signature(const Signature& signature, RowWriter row) {
  const std::string_view parameters = signature.parameters;
  const std::string_view present = parameter_for(parameters, signature.passed);
  const std::size_t start = present.empty() ? 0 : present.data() - parameters.data();
  row.add(signature.name + "(", Style::faint);
  row.add(parameters.substr(0, start), Style::faint);
  row.add(present, Style::marked);
  row.add(parameters.substr(start + present.size()), Style::faint);
  row.add(")", Style::faint);
  return {{row.finish()}};
}

}  // namespace

Footer draw_footer(const Editor& editor, int width, std::size_t most_rows, bool has_colour) {
  if (most_rows == 0) return {};
  const RowWriter row(width, has_colour);
  if (editor.search()) return draw_search(*editor.search(), row);
  if (editor.menu()) return draw_menu(*editor.menu(), width, most_rows, row);
  const std::optional<Signature> signature = editor.signature();
  return signature ? draw_signature(*signature, row) : Footer();
}

}  // namespace perigee::shell::editor
