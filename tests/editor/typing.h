// Drives the editor's model with the bytes that a terminal would send.
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

#include "cmd/shell/diagnostics/words.h"
#include "cmd/shell/editor/editor.h"

namespace perigee::shell::editor {

// Macros, so that they join with the literals around them.
#define UP "\033[A"
#define DOWN "\033[B"
#define RIGHT "\033[C"
#define LEFT "\033[D"
#define HOME "\033[H"
#define END "\033[F"
#define ALT_ENTER "\033\r"
#define BACKSPACE "\177"
#define CONTROL_D "\004"
#define CONTROL_G "\007"
#define CONTROL_K "\013"
#define CONTROL_R "\022"
#define CONTROL_S "\023"
#define CONTROL_T "\024"
#define CONTROL_U "\025"
#define CONTROL_W "\027"
#define CONTROL_Y "\031"
#define UNDO "\037"
#define REDO "\033_"
#define PASTED(text) "\033[200~" text "\033[201~"

// An input is unfinished while a block, bracket or string is open. There are a few names, and one function.
inline Language sample_language() {
  const auto complete = [](std::string_view before) {
    const std::string_view typed = trailing_word(before);
    Completions found{.is_at_name = !typed.empty(), .typed_size = typed.size()};
    for (const std::string_view name : {"alpha", "alpine", "also", "beta", "end", "né", "nê"}) {
      if (name.starts_with(typed)) found.names.emplace_back(name);
    }
    return found;
  };
  const auto is_unfinished = [](std::string_view input) {
    const Syntax syntax(input);
    return syntax.opener_at(input.size()) != no_token || syntax.is_in_string(input.size());
  };
  const auto signature = [](std::string_view callee) {
    return callee.ends_with("sub") ? std::optional(Signature{"sub", "s, i [, j]"}) : std::nullopt;
  };
  return {complete, is_unfinished, signature};
}

class Typist {
 public:
  explicit Typist(std::initializer_list<const char*> history = {}) {
    for (const char* entry : history) editor.remember(entry);
  }

  // The text afterwards, with a bar at the cursor.
  std::string type(std::string_view bytes, bool is_hurried = false) {
    for (const char byte : bytes) {
      std::optional<Key> key = decoder_.feed(byte);
      if (!key) continue;
      key->is_followed = is_hurried;
      request = editor.press(*key);
    }
    return std::string(editor.buffer().text()).insert(editor.buffer().cursor(), "|");
  }

  Editor editor{sample_language(), true};
  Request request = Request::none;

 private:
  KeyDecoder decoder_;
};

inline std::string typed(std::string_view bytes) { return Typist().type(bytes); }

}  // namespace perigee::shell::editor
