#include "cmd/shell/editor/buffer.h"

#include <algorithm>
#include <utility>

#include "cmd/shell/editor/glyphs.h"
#include "compiler/syntax/characters.h"

namespace perigee::shell::editor {
namespace {

bool is_in_word(char byte) {
  namespace characters = front_end::characters;
  return byte < 0 || characters::is(byte, characters::letter | characters::digit);
}

}  // namespace

std::size_t start_of_line(std::string_view text, std::size_t offset) { return text.substr(0, offset).rfind('\n') + 1; }

std::size_t end_of_line(std::string_view text, std::size_t offset) {
  return std::min(text.find('\n', offset), text.size());
}

std::size_t start_of_word(std::string_view text, std::size_t offset) {
  while (offset > 0 && !is_in_word(text[offset - 1])) --offset;
  while (offset > 0 && is_in_word(text[offset - 1])) --offset;
  return glyph_start(text, offset);
}

std::size_t end_of_word(std::string_view text, std::size_t offset) {
  while (offset < text.size() && !is_in_word(text[offset])) ++offset;
  while (offset < text.size() && is_in_word(text[offset])) ++offset;
  return offset;
}

Buffer::Buffer(std::string text) : text_(std::move(text)), cursor_(text_.size()) {}

void Buffer::move_to(std::size_t offset) {
  // An edit may have joined the bytes around the offset into one glyph.
  const std::size_t start = glyph_start(text_, offset);
  cursor_ = start == offset ? offset : next_glyph(text_, start);
  goal_column_ = -1;
}

bool Buffer::move_by_lines(int count) {
  const std::size_t own_start = line_start();
  std::size_t start = own_start;
  for (; count < 0 && start > 0; ++count) start = start_of_line(text_, start - 1);
  for (; count > 0 && end_of_line(text_, start) < text_.size(); --count) start = end_of_line(text_, start) + 1;
  if (start == own_start) return false;

  if (goal_column_ < 0) goal_column_ = width_of(text().substr(own_start, cursor_ - own_start));
  cursor_ = start;
  const std::size_t end = line_end();
  for (int column = 0; cursor_ < end;) {
    const Glyph glyph = first_glyph(text().substr(cursor_));
    column += glyph.columns;
    if (column > goal_column_) break;
    cursor_ += glyph.size;
  }
  return true;
}

void Buffer::replace(std::size_t begin, std::size_t end, std::string_view text) {
  const std::size_t cursor = cursor_ < begin ? cursor_ : std::max(cursor_, end) - end + begin + text.size();
  if (this->text().substr(begin, end - begin) != text) {
    if (!std::exchange(is_step_open_, true)) done_.push_back({cursor_, cursor, {}});
    done_.back().changes.push_back(apply(begin, end - begin, text));
    done_.back().new_cursor = cursor;
    undone_.clear();
  }
  move_to(cursor);
}

Buffer::Change Buffer::apply(std::size_t offset, std::size_t size, std::string_view text) {
  Change change{offset, text.size(), text_.substr(offset, size)};
  text_.replace(offset, size, text);
  return change;
}

void Buffer::revert(std::vector<UndoStep>& from, std::vector<UndoStep>& to) {
  is_step_open_ = false;
  if (from.empty()) return;
  const UndoStep& step = from.back();
  UndoStep inverse{step.new_cursor, step.old_cursor, {}};
  for (auto change = step.changes.rbegin(); change != step.changes.rend(); ++change) {
    inverse.changes.push_back(apply(change->offset, change->new_size, change->old_text));
  }
  move_to(step.old_cursor);
  from.pop_back();
  to.push_back(std::move(inverse));
}

}  // namespace perigee::shell::editor
