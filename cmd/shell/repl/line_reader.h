// Where the REPL gets its input on a terminal: an editor, or else the terminal's own line discipline.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "cmd/shell/repl/completion.h"

namespace perigee::shell {

struct Line {
  enum class Ending : std::uint8_t { entered, dropped, end_of_input };

  Ending ending = Ending::entered;
  std::string text = {};  // without its end; a pasted or recalled one may hold line breaks
};

// What a reader asks of the REPL.
struct ReaderHooks {
  std::function<Completions(std::string_view before_cursor)> complete;
  // Asked after a signal that the reader does not handle itself. If so, the line is dropped.
  std::function<bool()> must_stop;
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
