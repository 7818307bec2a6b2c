#include "cmd/shell/repl/line_reader.h"

#include <cstdio>

#include "cmd/shell/diagnostics/terminal.h"
#include "cmd/shell/repl/editing_reader.h"
#include "cmd/shell/repl/history.h"
#include "vm/platform/terminal.h"

namespace perigee::shell {
namespace {

class PlainReader : public LineReader {
 public:
  // Reading the history finds a file that must not be added to.
  explicit PlainReader(ReaderHooks hooks) : hooks_(std::move(hooks)) { history_.read(0); }

  Line read(const std::string& prompt) override {
    using Event = platform::Terminal::Event;
    platform::Terminal terminal(platform::Terminal::Mode::lines);
    std::fputs(prompt.c_str(), stdout);
    std::fflush(stdout);
    for (Line line;;) {
      std::string byte;
      const Event event = terminal.next(byte, 1);
      if (event == Event::input && byte == "\n") return line;
      if (event == Event::input) line.text += byte;
      if (event == Event::suspend) terminal.suspend();
      const bool is_dropped = event == Event::interrupt || hooks_.must_stop();
      if (!is_dropped && event != Event::end) continue;
      std::fputc('\n', stdout);
      if (is_dropped) return {Line::Ending::dropped};
      return line.text.empty() ? Line{Line::Ending::end_of_input} : line;
    }
  }

  void remember(const std::string& entry) override { history_.append(entry); }

 private:
  ReaderHooks hooks_;
  HistoryFile history_;
};

}  // namespace

std::unique_ptr<LineReader> open_line_reader(const ReaderHooks& hooks) {
  return is_capable_terminal(stdout) ? open_editing_reader(hooks) : std::make_unique<PlainReader>(hooks);
}

}  // namespace perigee::shell
