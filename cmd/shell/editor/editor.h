// The editor's model: what each key does to an input of any number of lines. It knows no terminal.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "cmd/shell/editor/buffer.h"
#include "cmd/shell/editor/keys.h"
#include "cmd/shell/editor/language.h"
#include "cmd/shell/editor/menu.h"
#include "cmd/shell/editor/recall.h"
#include "cmd/shell/editor/syntax.h"

namespace perigee::shell::editor {

// What a key leaves to the editor's owner.
enum class Request : std::uint8_t {
  none,
  run,
  end_input,  // the input is empty, or is given up unfinished
  edit_outside,
  clear_screen,
};

class Editor {
 public:
  // `suggests` is for a screen that can set a suggestion apart from what was typed.
  Editor(Language language, bool suggests) : language_(std::move(language)), suggests_(suggests) {}

  // Each starts an empty input. The history and the last cut text stay.
  void start();
  void remember(std::string entry);

  Request press(const Key& key);

  // Replaces the whole input, as a step that can be undone.
  void set_text(std::string_view text);

  // For Page Up and Page Down.
  void set_page_size(int lines) { page_size_ = lines; }

  [[nodiscard]] const Buffer& buffer() const { return recall_.buffer(); }
  [[nodiscard]] const Syntax& syntax() const;
  [[nodiscard]] const std::optional<Menu>& menu() const { return menu_; }
  [[nodiscard]] const std::optional<Search>& search() const { return search_; }

  // How an earlier input went on from this one.
  [[nodiscard]] std::string_view suggestion() const;

  // Of the call around the cursor. Its `passed` counts the arguments before the cursor too.
  [[nodiscard]] std::optional<Signature> signature() const;

 private:
  // Each returns false for a key that is to have its usual effect.
  bool press_in_search(const Key& key);
  bool press_in_menu(const Key& key);
  bool move(Command command);

  Request change(const Key& key);
  void type(std::string_view text);
  Request enter(const Key& key);
  void add_line(const Key& key);
  Request erase_or_leave();
  void complete();
  [[nodiscard]] Completions completions() const;
  [[nodiscard]] bool is_unfinished() const;
  void cut(std::size_t begin, std::size_t end);
  void transpose();

  Language language_;
  bool suggests_;
  int page_size_ = 1;
  Recall recall_;
  mutable Syntax syntax_{{}, *language_.dialect};  // brought up to date when it is needed
  std::optional<Menu> menu_;
  std::optional<Search> search_;
  std::string cut_text_;
  bool is_cutting_ = false;  // cuts in a row are yanked together
  bool is_typing_ = false;
  bool has_unseen_indentation_ = false;  // the last key has added it, and the user cannot have seen it yet
};

}  // namespace perigee::shell::editor
