#include "cmd/shell/editor/keys.h"

#include <algorithm>
#include <array>
#include <utility>

namespace perigee::shell::editor {
namespace {

constexpr char escape = '\033';
constexpr std::string_view paste_start = "\033[200~";
constexpr std::string_view paste_end = "\033[201~";

constexpr char control(char letter) { return static_cast<char>(letter ^ '@'); }

struct Binding {
  // The keys lie in the table itself, so that it needs no relocations at the start of the command.
  char keys[12];
  Command command;
};

// "^X" is a control character, and "^[" is Escape, which Alt puts before a key. "^[O" is looked up as "^[[".
constexpr auto bindings = std::to_array<Binding>({
    {"^J", Command::enter},
    {"^M", Command::enter},
    {"^[^J", Command::new_line},
    {"^[^M", Command::new_line},
    {"^[[13;2u", Command::new_line},
    {"^[[27;2;13~", Command::new_line},
    {"^I", Command::complete},
    {"^[[Z", Command::complete_backwards},
    {"^G", Command::abort},

    {"^B", Command::left},
    {"^[[D", Command::left},
    {"^F", Command::right},
    {"^[[C", Command::right},
    {"^[b", Command::word_left},
    {"^[[1;3D", Command::word_left},
    {"^[[1;5D", Command::word_left},
    {"^[f", Command::word_right},
    {"^[[1;3C", Command::word_right},
    {"^[[1;5C", Command::word_right},
    {"^A", Command::line_start},
    {"^[[H", Command::line_start},
    {"^[[1~", Command::line_start},
    {"^[[7~", Command::line_start},
    {"^E", Command::line_end},
    {"^[[F", Command::line_end},
    {"^[[4~", Command::line_end},
    {"^[[8~", Command::line_end},
    {"^[<", Command::input_start},
    {"^[[1;5H", Command::input_start},
    {"^[>", Command::input_end},
    {"^[[1;5F", Command::input_end},
    {"^[[A", Command::up},
    {"^[[B", Command::down},
    {"^[[1;5A", Command::line_up},
    {"^[[1;5B", Command::line_down},
    {"^[[5~", Command::page_up},
    {"^[[6~", Command::page_down},

    {"^P", Command::older},
    {"^[p", Command::older},
    {"^[[1;3A", Command::older},
    {"^N", Command::newer},
    {"^[n", Command::newer},
    {"^[[1;3B", Command::newer},
    {"^R", Command::search_older},
    {"^S", Command::search_newer},

    {"^?", Command::erase_left},
    {"^H", Command::erase_left},
    {"^[[3~", Command::erase_right},
    {"^D", Command::erase_or_leave},
    {"^W", Command::cut_word_left},
    {"^[^?", Command::cut_word_left},
    {"^[^H", Command::cut_word_left},
    {"^[d", Command::cut_word_right},
    {"^[[3;5~", Command::cut_word_right},
    {"^U", Command::cut_to_line_start},
    {"^K", Command::cut_to_line_end},
    {"^Y", Command::yank},
    {"^T", Command::transpose},
    {"^_", Command::undo},
    {"^X^U", Command::undo},
    {"^[_", Command::redo},
    {"^[/", Command::redo},

    {"^X^E", Command::edit_outside},
    {"^[e", Command::edit_outside},
    {"^L", Command::clear_screen},
});

bool is_control(char byte) { return (byte >= 0 && byte < ' ') || byte == control('?'); }

bool is_whole_sequence(std::string_view bytes) {
  if (bytes.size() == 1) return bytes[0] != escape && bytes[0] != control('X') && bytes[0] != control('V');
  if (bytes[0] != escape || (bytes[1] != '[' && bytes[1] != 'O')) return true;
  // The function keys of Linux's console have a second bracket. Otherwise parameters go on up to a letter or the like.
  return bytes.size() > 2 && bytes != "\033[[" && (bytes.back() < ' ' || bytes.back() >= '@');
}

std::optional<Key> find_binding(std::string_view bytes) {
  if (bytes.starts_with("\033[") && bytes.ends_with('R')) return Key{Command::cursor_report, std::string(bytes)};
  std::string name;
  for (const char byte : bytes) name += is_control(byte) ? std::string{'^', control(byte)} : std::string{byte};
  if (name.starts_with("^[O")) name[2] = '[';
  for (const Binding& binding : bindings) {
    if (name == binding.keys) return Key{binding.command};
  }
  return std::nullopt;
}

}  // namespace

std::optional<Key> KeyDecoder::feed(char byte) {
  if (is_pasting_) return feed_paste(byte);
  if (pending_.starts_with(control('V'))) {
    pending_.clear();
    return Key{Command::insert, {byte}};
  }
  // These cannot continue a sequence.
  if (byte == escape || byte < 0) pending_.clear();
  if (pending_.empty() && !is_control(byte)) return Key{Command::type, {byte}};
  pending_ += byte;
  if (!is_whole_sequence(pending_)) return std::nullopt;
  is_pasting_ = pending_ == paste_start;
  return find_binding(std::exchange(pending_, {}));
}

std::size_t KeyDecoder::safe_read_size() const {
  const std::size_t tail = pending_.size() - std::min(pending_.size(), paste_end.size());
  return is_pasting_ && pending_.find(escape, tail) == std::string::npos ? paste_end.size() : 1;
}

Key KeyDecoder::take_escape() {
  pending_.clear();
  return {Command::cancel};
}

std::optional<Key> KeyDecoder::feed_paste(char byte) {
  pending_ += byte;
  if (!pending_.ends_with(paste_end)) return std::nullopt;
  is_pasting_ = false;
  pending_.resize(pending_.size() - paste_end.size());
  return Key{Command::insert, with_plain_line_breaks(std::exchange(pending_, {}))};
}

std::string with_plain_line_breaks(std::string_view text) {
  std::string plain;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool is_break = text[at] == '\r' || text[at] == '\n';
    plain += is_break ? '\n' : text[at];
    if (is_break && text.substr(at + 1).starts_with(text[at] == '\r' ? '\n' : '\r')) ++at;
  }
  return plain;
}

}  // namespace perigee::shell::editor
