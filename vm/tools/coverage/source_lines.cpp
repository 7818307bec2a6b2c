#include "vm/tools/coverage/source_lines.h"

#include <algorithm>
#include <string>

namespace perigee::tools {
namespace {

constexpr std::string_view blanks = " \t\f\v";
constexpr std::string_view line_breaks = "\r\n";

std::string_view without_blanks(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

// It knows strings and long comments only so as not to take their contents for comments.
class LineScanner {
 public:
  explicit LineScanner(std::string_view text) : rest_(text), lines_(text.empty() ? 0 : 1) {}

  std::vector<SourceLine> scan() && {
    while (!rest_.empty()) {
      if (accept("--")) {
        if (!pass_long_bracket()) pass_short_comment();
      } else if (is_at(blanks) || is_at(line_breaks)) {
        pass_character();
      } else {
        lines_.back().has_token = true;
        if (is_at("\"'")) {
          pass_quoted_string();
        } else if (!pass_long_bracket()) {
          pass_character();
        }
      }
    }
    return std::move(lines_);
  }

 private:
  [[nodiscard]] bool is_at(std::string_view characters) const {
    return !rest_.empty() && characters.find(rest_.front()) != std::string_view::npos;
  }

  bool accept(std::string_view text) {
    if (!rest_.starts_with(text)) return false;
    rest_.remove_prefix(text.size());
    return true;
  }

  void pass_character() {
    if (accept("\r\n") || accept("\n\r") || accept("\n") || accept("\r")) {
      if (!rest_.empty()) lines_.push_back({.is_disabled = lines_.back().is_disabled});
    } else if (!rest_.empty()) {
      rest_.remove_prefix(1);
    }
  }

  void pass_quoted_string() {
    const std::string_view quote = rest_.substr(0, 1);
    pass_character();
    while (!rest_.empty() && !is_at(line_breaks) && !accept(quote)) {
      if (accept("\\z")) {
        while (is_at(blanks) || is_at(line_breaks)) pass_character();
      } else {
        accept("\\");
        pass_character();
      }
    }
  }

  bool pass_long_bracket() {
    if (!rest_.starts_with('[')) return false;
    const std::size_t second = rest_.find_first_not_of('=', 1);
    if (second == std::string_view::npos || rest_[second] != '[') return false;
    std::string closing(second + 1, '=');
    closing.front() = closing.back() = ']';
    while (!rest_.empty() && !accept(closing)) pass_character();
    return true;
  }

  void pass_short_comment() {
    constexpr std::string_view prefix = "luacov:";
    const std::size_t size = std::min(rest_.find_first_of(line_breaks), rest_.size());
    const std::string_view comment = without_blanks(rest_.substr(0, size));
    rest_.remove_prefix(size);
    if (!comment.starts_with(prefix)) return;
    const std::string_view option = without_blanks(comment.substr(prefix.size()));
    if (option == "disable" || option == "enable") lines_.back().is_disabled = option == "disable";
  }

  std::string_view rest_;
  std::vector<SourceLine> lines_;
};

}  // namespace

std::vector<SourceLine> scan_lines(std::string_view text) { return LineScanner(text).scan(); }

}  // namespace perigee::tools
