// Where the REPL gets its input on a terminal: the editor, or else the terminal's own line discipline.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "cmd/shell/repl/completion.h"

namespace perigee::shell {

struct Line {
  enum class Ending : std::uint8_t { entered, dropped, end_of_input };

  Ending ending = Ending::entered;
  std::string text = {};  // without its end. The editor gives a whole input, also one that Ctrl-D has ended
};

// What a reader asks of the REPL.
struct ReaderHooks {
  std::function<Completions(std::string_view before_cursor)> complete;
  // Asked after a signal that the reader does not handle itself. If so, the line is dropped.
  std::function<bool()> must_stop;

  // The rest may be empty. These two are those of Language.
  std::function<bool(std::string_view input)> is_unfinished = {};
  std::function<std::optional<Signature>(std::string_view callee)> signature = {};
  // For each line of an input but the first. Asked before the reading starts.
  std::function<std::string()> next_prompt = {};
  const Dialect* dialect = &default_dialect;
};

class LineReader {
 public:
  virtual ~LineReader() = default;

  // Leaves the cursor at the start of a new row.
  virtual Line read(const std::string& prompt) = 0;

  // Adds to the history.
  virtual void remember(const std::string& entry) = 0;
};

std::unique_ptr<LineReader> open_line_reader(const ReaderHooks& hooks);

}  // namespace perigee::shell
