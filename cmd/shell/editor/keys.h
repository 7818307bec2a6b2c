// Turns the bytes from a terminal into the editor's commands.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace perigee::shell::editor {

enum class Command : std::uint8_t {
  type,    // a byte of text
  insert,  // text that goes in as it is
  enter,
  new_line,
  complete,
  complete_backwards,
  cancel,
  abort,

  left,
  right,
  word_left,
  word_right,
  line_start,
  line_end,
  input_start,
  input_end,
  up,
  down,
  line_up,
  line_down,
  page_up,
  page_down,

  older,
  newer,
  search_older,
  search_newer,

  erase_left,
  erase_right,
  erase_or_leave,
  cut_word_left,
  cut_word_right,
  cut_to_line_start,
  cut_to_line_end,
  yank,
  transpose,
  undo,
  redo,

  edit_outside,
  clear_screen,
  cursor_report,  // not a key, but the terminal's answer to a question of Screen's
};

struct Key {
  Command command = Command::type;
  std::string text = {};
  bool is_followed = false;  // the next key is there already, as in a paste that the terminal has not bracketed
};

class KeyDecoder {
 public:
  // Nothing in the middle of a sequence, and for a key without a command.
  std::optional<Key> feed(char byte);

  // Escape is a key, and also starts sequences. Only a pause after it tells which.
  [[nodiscard]] bool is_after_escape() const { return !is_pasting_ && pending_ == "\033"; }
  Key take_escape();

  [[nodiscard]] bool is_pasting() const { return is_pasting_; }

  // How many bytes can be read without going past the end of the next key.
  [[nodiscard]] std::size_t safe_read_size() const;

 private:
  std::optional<Key> feed_paste(char byte);

  std::string pending_;
  bool is_pasting_ = false;
};

// With "\n" for each CR, LF, or pair of the two.
std::string with_plain_line_breaks(std::string_view text);

}  // namespace perigee::shell::editor
