// A text of any number of lines, its cursor, and the record of its changes.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace perigee::shell::editor {

// The ends of the line that has `offset`. The second is at the line feed, if there is one.
std::size_t start_of_line(std::string_view text, std::size_t offset);
std::size_t end_of_line(std::string_view text, std::size_t offset);

// The far end of the nearest word in that direction.
std::size_t start_of_word(std::string_view text, std::size_t offset);
std::size_t end_of_word(std::string_view text, std::size_t offset);

// Positions are offsets in bytes. The cursor is always at the start of a glyph, or at the end of the text.
class Buffer {
 public:
  // With the cursor at the end.
  explicit Buffer(std::string text = {});

  [[nodiscard]] std::string_view text() const { return text_; }
  [[nodiscard]] std::size_t cursor() const { return cursor_; }
  [[nodiscard]] bool is_at_end() const { return cursor_ == text_.size(); }
  [[nodiscard]] std::size_t line_start() const { return start_of_line(text_, cursor_); }
  [[nodiscard]] std::size_t line_end() const { return end_of_line(text_, cursor_); }

  void move_to(std::size_t offset);

  // Moves up for a negative count. The cursor keeps its column across short lines. False if there is no line that way.
  bool move_by_lines(int count);

  // A cursor in the range, or at either end of it, goes after the new text. Elsewhere it stays with its glyph.
  void replace(std::size_t begin, std::size_t end, std::string_view text);
  void insert(std::string_view text) { replace(cursor_, cursor_, text); }

  // The changes between two calls are undone together.
  void end_undo_step() { is_step_open_ = false; }
  void undo() { revert(done_, undone_); }
  void redo() { revert(undone_, done_); }

 private:
  struct Change {
    std::size_t offset;
    std::size_t new_size;
    std::string old_text;
  };

  struct UndoStep {
    std::size_t old_cursor;
    std::size_t new_cursor;
    std::vector<Change> changes;
  };

  Change apply(std::size_t offset, std::size_t size, std::string_view text);
  void revert(std::vector<UndoStep>& from, std::vector<UndoStep>& to);

  std::string text_;
  std::size_t cursor_;
  int goal_column_ = -1;  // while the cursor moves only by lines
  std::vector<UndoStep> done_;
  std::vector<UndoStep> undone_;
  bool is_step_open_ = false;
};

}  // namespace perigee::shell::editor
