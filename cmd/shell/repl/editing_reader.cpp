#include "cmd/shell/repl/editing_reader.h"

#include <cstdio>
#include <new>
#include <optional>

#include "cmd/shell/diagnostics/terminal.h"
#include "cmd/shell/diagnostics/words.h"
#include "cmd/shell/editor/editor.h"
#include "cmd/shell/editor/screen.h"
#include "cmd/shell/editor/view.h"
#include "cmd/shell/repl/history.h"
#include "cmd/shell/running/report.h"
#include "compiler/support/text_encoding.h"
#include "vm/platform/terminal.h"
#include "vm/platform/terminal_editor.h"

namespace perigee::shell {
namespace {

using platform::Terminal;

constexpr std::size_t recalled_entries = 10'000;
constexpr std::chrono::milliseconds escape_pause{50};

bool wants_colour() { return Palette(stdout).paint(Colour::faint, " ") != " "; }

std::string_view last_line_of(std::string_view prompt) { return prompt.substr(prompt.rfind('\n') + 1); }

// These hooks allocate in the Lua state. When that is at its limit, the user must still be able to type a remedy.
template <typename Result>
std::function<Result(std::string_view)> unless_out_of_memory(std::function<Result(std::string_view)> hook) {
  if (!hook) return {};
  return [hook = std::move(hook)](std::string_view text) -> Result {
    try {
      return hook(text);
    } catch (const std::bad_alloc&) {
      return {};
    }
  };
}

// The reading of one input. It has the terminal while it is in scope.
class EditingSession {
 public:
  EditingSession(editor::Editor& editor, const ReaderHooks& hooks, std::string_view prompt,
                 std::string_view next_prompt)
      : editor_(editor),
        hooks_(hooks),
        heading_(prompt.substr(0, prompt.rfind('\n') + 1)),
        view_(last_line_of(prompt), last_line_of(next_prompt), wants_colour()) {}

  Line run() {
    take_terminal();
    std::optional<Line> line;
    while (!line) {
      // Keys that are waiting go first, so that a paste is drawn once.
      if (is_stale_ && !decoder_.is_pasting() && !Terminal::has_input()) draw();
      line = serve_event();
    }
    return *line;
  }

 private:
  void take_terminal() {
    terminal_.emplace(Terminal::Mode::keys);
    begin_picture();
  }

  void begin_picture() {
    Terminal::write(screen_.begin(Terminal::size()).append(heading_));
    is_stale_ = true;
  }

  void draw() {
    const platform::TerminalSize size = Terminal::size();
    editor_.set_page_size(std::max(size.rows - 2, 1));
    Terminal::write(screen_.show(view_.draw(editor_, size), size));
    is_stale_ = false;
  }

  // Leaves the whole input on the screen, and the cursor under it.
  void end_picture(std::string_view mark = {}) {
    Terminal::write(screen_.erase(Terminal::size()).append(view_.transcript(editor_)).append(mark).append("\n"));
  }

  Line finish(Line line, std::string_view mark = {}) {
    end_picture(mark);
    return line;
  }

  std::optional<Line> serve_event() {
    // Escape has a meaning of its own only where there is something to close. Elsewhere it waits for a key, as Alt.
    const bool may_close = decoder_.is_after_escape() && (editor_.menu() || editor_.search());
    std::string input;
    switch (terminal_->next(input, decoder_.safe_read_size(), may_close ? std::optional(escape_pause) : std::nullopt)) {
      case Terminal::Event::input:
        for (const char byte : input) {
          if (std::optional<editor::Key> key = decoder_.feed(byte)) return press(*key);
        }
        break;
      case Terminal::Event::timeout: return press(decoder_.take_escape());
      case Terminal::Event::end: return finish({Line::Ending::end_of_input});
      case Terminal::Event::interrupt: return finish({Line::Ending::dropped}, "^C");
      case Terminal::Event::other_signal:
        if (hooks_.must_stop()) return finish({Line::Ending::dropped});
        break;
      case Terminal::Event::suspend:
        end_picture();
        terminal_->suspend();
        begin_picture();
        break;
      case Terminal::Event::resumed: begin_picture(); break;
      case Terminal::Event::resize: is_stale_ = true; break;
    }
    return std::nullopt;
  }

  std::optional<Line> press(editor::Key key) {
    if (key.command == editor::Command::cursor_report) {
      screen_.take_cursor_report(key.text);
      return std::nullopt;
    }
    key.is_followed = key.command == editor::Command::enter && Terminal::has_input();
    is_stale_ = true;
    const editor::Request request = editor_.press(key);
    const std::string_view text = editor_.buffer().text();
    switch (request) {
      case editor::Request::none: break;
      case editor::Request::run: return finish({Line::Ending::entered, std::string(text)});
      case editor::Request::end_input: return finish({Line::Ending::end_of_input, std::string(trim_end(text))});
      case editor::Request::edit_outside: edit_outside(); break;
      case editor::Request::clear_screen:
        Terminal::write("\033[H\033[2J");
        begin_picture();
        break;
    }
    return std::nullopt;
  }

  void edit_outside() {
    Terminal::write(screen_.erase(Terminal::size()));
    terminal_.reset();
    std::string text = std::string(editor_.buffer().text()) + "\n";
    if (const std::optional<std::string> failure = platform::run_text_editor(text, ".lua")) {
      complain({}, "the input is unchanged: " + *failure);
    } else {
      Buffer<char> bytes(system_memory());
      bytes.append(text);
      text = editor::with_plain_line_breaks(decode_text(bytes));
      if (text.ends_with('\n')) text.pop_back();
      editor_.set_text(text);
    }
    take_terminal();
  }

  editor::Editor& editor_;
  const ReaderHooks& hooks_;
  std::string_view heading_;  // the lines of the prompt before its last
  editor::View view_;
  editor::Screen screen_;
  editor::KeyDecoder decoder_;
  std::optional<Terminal> terminal_;
  bool is_stale_ = true;  // the screen is behind the editor
};

class EditingReader : public LineReader {
 public:
  explicit EditingReader(const ReaderHooks& hooks)
      : hooks_(hooks),
        editor_({unless_out_of_memory(hooks.complete), hooks.is_unfinished, unless_out_of_memory(hooks.signature),
                 hooks.dialect},
                wants_colour()) {
    for (std::string& entry : file_.read(recalled_entries)) editor_.remember(std::move(entry));
  }

  Line read(const std::string& prompt) override {
    const std::string next_prompt = hooks_.next_prompt ? hooks_.next_prompt() : prompt;
    std::fflush(stdout);
    editor_.start();
    return EditingSession(editor_, hooks_, prompt, next_prompt).run();
  }

  void remember(const std::string& entry) override {
    if (entry == last_entry_) return;
    last_entry_ = entry;
    editor_.remember(entry);
    file_.append(entry);
  }

 private:
  ReaderHooks hooks_;
  editor::Editor editor_;
  HistoryFile file_;
  std::string last_entry_;
};

}  // namespace

std::unique_ptr<LineReader> open_editing_reader(const ReaderHooks& hooks) {
  return std::make_unique<EditingReader>(hooks);
}

}  // namespace perigee::shell
