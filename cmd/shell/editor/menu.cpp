#include "cmd/shell/editor/menu.h"

#include <algorithm>

#include "cmd/shell/editor/glyphs.h"

namespace perigee::shell::editor {

Menu::Menu(Completions completions, const Buffer& buffer)
    : names_(std::move(completions.names)),
      start_(buffer.cursor() - completions.typed_size),
      size_(completions.typed_size) {}

void Menu::insert_common_start(Buffer& buffer) {
  const std::string_view first = names_.front();
  const std::size_t common = glyph_start(first, std::ranges::mismatch(first, names_.back()).in1 - first.begin());
  if (common > size_) put(buffer, first.substr(0, common));
}

void Menu::select(Buffer& buffer, bool is_forwards) {
  const std::size_t last = names_.size() - 1;
  selected_ = (is_forwards ? selected_.value_or(last) + 1 : selected_.value_or(0) + last) % names_.size();
  put(buffer, names_[*selected_]);
}

void Menu::put(Buffer& buffer, std::string_view name) {
  buffer.replace(start_, start_ + size_, name);
  size_ = name.size();
}

}  // namespace perigee::shell::editor
