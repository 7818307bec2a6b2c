#include "cmd/shell/repl/editor.h"

#include <algorithm>
#include <array>
#include <cstdio>
#include <cwchar>
#include <new>
#include <span>
#include <utility>

#include "cmd/shell/diagnostics/terminal.h"
#include "cmd/shell/repl/history.h"
#include "cmd/shell/repl/keyboard.h"
#include "cmd/shell/repl/libedit.h"

namespace perigee::shell {
namespace {

constexpr int recalled_entries = 10'000;
constexpr std::wstring_view paste_end = L"\033[201~";

struct KeyBinding {
  const char* keys;
  const char* command;
};

constexpr auto own_bindings = std::to_array<KeyBinding>({
    {"^I", "lua-complete"},
    {"\\e[200~", "lua-paste"},
});

// The keys that shells have taught people to expect.
constexpr auto usual_bindings = std::to_array<KeyBinding>({
    {"^R", "em-inc-search-prev"},
    {"^W", "ed-delete-prev-word"},
    {"\\e[3~", "ed-delete-next-char"},
    {"\\e[1~", "ed-move-to-beg"},
    {"\\e[4~", "ed-move-to-end"},
    {"\\e[1;5A", "ed-prev-line"},
    {"\\e[1;5B", "ed-next-line"},
    {"\\e[1;5C", "em-next-word"},
    {"\\e[1;5D", "ed-prev-word"},
});

void print_now(std::string_view text) {
  std::fwrite(text.data(), 1, text.size(), stdout);
  std::fflush(stdout);
}

class Editor : public LineReader {
 public:
  Editor(const Libedit& library, ReaderHooks hooks) : libedit_(library), hooks_(std::move(hooks)) {
    const TerminalEncoding encoding;
    history_ = libedit_.open_history();
    editor_ = libedit_.open("lua", stdin, stdout, stderr);
    if (history_ == nullptr || editor_ == nullptr) throw std::bad_alloc();
    HistEvent event{};
    libedit_.history(history_, &event, H_SETSIZE, recalled_entries);
    libedit_.history(history_, &event, H_SETUNIQUE, 1);
    for (const std::string& entry : file_.read(recalled_entries))
      libedit_.history(history_, &event, H_ENTER, entry.c_str());

    libedit_.set(editor_, EL_EDITOR, "emacs");
    libedit_.set(editor_, EL_HIST, libedit_.history, history_);
    libedit_.set(editor_, EL_PROMPT_ESC, &on_prompt, '\1');
    libedit_.set(editor_, EL_GETCFN, &on_character);
    libedit_.set(editor_, EL_ADDFN, "lua-complete", "Complete a name", &on_command<&Editor::complete>);
    libedit_.set(editor_, EL_ADDFN, "lua-paste", "Insert pasted text", &on_command<&Editor::paste>);
    bind(own_bindings);
    bind(usual_bindings);
    libedit_.read_settings(editor_, nullptr);
    // The user's settings may have chosen vi's keys, which starts from a fresh set of bindings.
    bind(own_bindings);
  }
  Editor(const Editor&) = delete;
  Editor& operator=(const Editor&) = delete;
  ~Editor() override {
    libedit_.close(editor_);
    libedit_.close_history(history_);
  }

  Line read(const std::string& prompt) override {
    const TerminalEncoding encoding;
    Keyboard keyboard;
    keyboard_ = &keyboard;
    reading = this;
    prompt_ = prompt;
    is_dropped_ = false;
    libedit_.resize(editor_);
    take_terminal();
    int size = 0;
    const char* text = libedit_.read_line(editor_, &size);
    Line line;
    if (text != nullptr && !is_dropped_) {
      line.text = text;
      if (line.text.ends_with('\n')) line.text.pop_back();
    } else {
      line.ending = is_dropped_ ? Line::Ending::dropped : Line::Ending::end_of_input;
      if (is_dropped_) print_now(way_to_end() + "^C");
      print_now("\n");
    }
    release_terminal();
    reading = nullptr;
    keyboard_ = nullptr;
    return line;
  }

  void remember(const std::string& entry) override {
    if (entry == last_entry_) return;
    last_entry_ = entry;
    const TerminalEncoding encoding;
    HistEvent event{};
    libedit_.history(history_, &event, H_ENTER, entry.c_str());
    file_.append(entry);
  }

 private:
  static const char* on_prompt(EditLine* /*editor*/) { return reading != nullptr ? reading->prompt_.c_str() : ""; }

  static int on_character(EditLine* /*editor*/, wchar_t* character) {
    return reading->read_character(*character) ? 1 : 0;
  }

  // No exception may pass through libedit.
  template <int (Editor::*command)()>
  static unsigned char on_command(EditLine* /*editor*/, int /*key*/) {
    try {
      return (reading->*command)();
    } catch (const std::bad_alloc&) {
      return CC_ERROR;
    }
  }

  void bind(std::span<const KeyBinding> bindings) const {
    for (const auto& [keys, command] : bindings) libedit_.set(editor_, EL_BIND, keys, command, nullptr);
  }

  // In bracketed paste mode, the terminal marks the start and the end of pasted text.
  void take_terminal() const {
    libedit_.set(editor_, EL_PREP_TERM, 1);
    print_now("\033[?2004h");
  }

  void release_terminal() const {
    print_now("\033[?2004l");
    libedit_.set(editor_, EL_PREP_TERM, 0);
  }

  // False at the end of the input, and from the moment that the line is dropped.
  bool read_character(wchar_t& character) {
    std::mbstate_t shift{};
    while (!is_dropped_) {
      char byte = 0;
      switch (keyboard_->next(byte)) {
        case Keyboard::Event::byte:
          if (decode(byte, shift, character)) return true;
          break;
        case Keyboard::Event::end: return false;
        case Keyboard::Event::interrupt: is_dropped_ = true; break;
        case Keyboard::Event::other_signal: is_dropped_ = hooks_.must_stop(); break;
        case Keyboard::Event::resize: libedit_.resize(editor_); break;
        case Keyboard::Event::suspend:
          release_terminal();
          keyboard_->suspend();
          take_terminal();
          libedit_.set(editor_, EL_REFRESH);
          break;
      }
    }
    return false;
  }

  // A byte that does not belong where it is drops the bytes before it, and starts anew.
  static bool decode(char byte, std::mbstate_t& shift, wchar_t& character) {
    constexpr auto invalid = static_cast<std::size_t>(-1);
    std::size_t size = std::mbrtowc(&character, &byte, 1, &shift);
    if (size == invalid) {
      shift = {};
      size = std::mbrtowc(&character, &byte, 1, &shift);
    }
    if (size == invalid) shift = {};
    return size <= 1;
  }

  // What to print to move the cursor past the rest of the line.
  [[nodiscard]] std::string way_to_end() const {
    const LineInfo* line = libedit_.line(editor_);
    return {line->cursor, line->lastchar};
  }

  int insert(const std::wstring& text) const {
    return libedit_.insert(editor_, text.c_str()) == 0 ? CC_REFRESH : CC_ERROR;
  }

  int paste() {
    std::wstring text;
    // The terminal may swap CR and LF, so the two in either order are one line break.
    wchar_t unpaired_break = 0;
    while (!text.ends_with(paste_end)) {
      wchar_t character = 0;
      if (!read_character(character)) return CC_EOF;
      const bool is_break = character == L'\r' || character == L'\n';
      const bool ends_pair = is_break && unpaired_break != 0 && character != unpaired_break;
      unpaired_break = is_break && !ends_pair ? character : 0;
      if (character != 0 && !ends_pair) text += is_break ? L'\n' : character;
    }
    text.resize(text.size() - paste_end.size());
    return text.empty() ? CC_NORM : insert(text);
  }

  int complete() {
    const LineInfo* line = libedit_.line(editor_);
    const std::string before(line->buffer, line->cursor);
    const Completions completions = hooks_.complete(before);
    if (!completions.is_at_name) return insert(L"\t");
    if (completions.names.empty()) return CC_ERROR;
    const std::string addition = completions.common_addition();
    if (!addition.empty()) return insert({addition.begin(), addition.end()});
    if (completions.names.size() == 1) return CC_NORM;
    print_now(way_to_end() + "\n" + completions.listing(terminal_columns(stdout)));
    libedit_.set(editor_, EL_REFRESH);
    return CC_NORM;
  }

  // libedit's callbacks have no argument of their own, and there is one terminal.
  static inline Editor* reading = nullptr;

  Libedit libedit_;
  ReaderHooks hooks_;
  HistoryFile file_;
  History* history_ = nullptr;
  EditLine* editor_ = nullptr;
  Keyboard* keyboard_ = nullptr;
  std::string prompt_;
  std::string last_entry_;
  bool is_dropped_ = false;
};

}  // namespace

std::unique_ptr<LineReader> open_editor(const ReaderHooks& hooks) {
  const std::optional<Libedit> library = Libedit::load();
  return library ? std::make_unique<Editor>(*library, hooks) : nullptr;
}

}  // namespace perigee::shell
