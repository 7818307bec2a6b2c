#include "cmd/shell/repl/line_reader.h"

#include <cstdio>

#include "cmd/shell/diagnostics/terminal.h"
#include "cmd/shell/repl/editor.h"
#include "cmd/shell/repl/history.h"
#include "cmd/shell/repl/keyboard.h"

namespace perigee::shell {
namespace {

class PlainReader : public LineReader {
 public:
  // Reading the history finds a file that must not be added to.
  explicit PlainReader(ReaderHooks hooks) : hooks_(std::move(hooks)) { history_.read(0); }

  Line read(const std::string& prompt) override {
    Keyboard keyboard;
    std::fputs(prompt.c_str(), stdout);
    std::fflush(stdout);
    for (Line line;;) {
      char byte = 0;
      const Keyboard::Event event = keyboard.next(byte);
      if (event == Keyboard::Event::byte && byte == '\n') return line;
      if (event == Keyboard::Event::byte) line.text += byte;
      if (event == Keyboard::Event::suspend) keyboard.suspend();
      const bool is_dropped = event == Keyboard::Event::interrupt || hooks_.must_stop();
      if (!is_dropped && event != Keyboard::Event::end) continue;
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
  std::unique_ptr<LineReader> editor = is_capable_terminal(stdout) ? open_editor(hooks) : nullptr;
  return editor != nullptr ? std::move(editor) : std::make_unique<PlainReader>(hooks);
}

}  // namespace perigee::shell
