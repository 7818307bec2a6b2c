#include "cmd/shell/editor/editor.h"

#include <algorithm>
#include <utility>

#include "cmd/shell/diagnostics/words.h"
#include "cmd/shell/editor/glyphs.h"
#include "cmd/shell/editor/indentation.h"

namespace perigee::shell::editor {
namespace {

bool is_cut(Command command) {
  return command == Command::cut_word_left || command == Command::cut_word_right ||
         command == Command::cut_to_line_start || command == Command::cut_to_line_end;
}

}  // namespace

void Editor::start() {
  recall_.start_anew();
  menu_.reset();
  search_.reset();
  is_cutting_ = is_typing_ = has_unseen_indentation_ = false;
}

void Editor::remember(std::string entry) {
  recall_.add(std::move(entry));
  start();
}

void Editor::set_text(std::string_view text) {
  Buffer& edited = recall_.buffer();
  edited.end_undo_step();
  edited.replace(0, edited.text().size(), text);
}

const Syntax& Editor::syntax() const {
  syntax_.update(buffer().text());
  return syntax_;
}

std::string_view Editor::suggestion() const {
  if (!suggests_ || menu_ || search_ || buffer().text().empty() || !buffer().is_at_end()) return {};
  return recall_.continuation_of(buffer().text());
}

std::optional<Signature> Editor::signature() const {
  const std::optional<OpenCall> call = language_.signature ? syntax().call_at(buffer().cursor()) : std::nullopt;
  std::optional<Signature> found = call ? language_.signature(call->callee) : std::nullopt;
  if (found) found->passed += call->argument;
  return found;
}

Request Editor::press(const Key& key) {
  // Undo takes back typing a word at a time.
  const bool continues_word = key.command == Command::type && is_typing_ && key.text != " ";
  if (!continues_word) recall_.buffer().end_undo_step();
  is_typing_ = key.command == Command::type;
  is_cutting_ = is_cutting_ && is_cut(key.command);

  // Text that is pasted without brackets brings its own indentation.
  const bool is_blank = key.text == " " || key.command == Command::complete;
  if (std::exchange(has_unseen_indentation_, false) && is_blank)
    recall_.buffer().replace(buffer().line_start(), buffer().cursor(), "");

  const bool is_done = (search_ && press_in_search(key)) || (menu_ && press_in_menu(key)) || move(key.command);
  return is_done ? Request::none : change(key);
}

bool Editor::press_in_search(const Key& key) {
  std::string& query = search_->query;
  switch (key.command) {
    case Command::type:
    case Command::insert:
      query += key.text;
      search_->has_match = query.empty() || recall_.find(query, true, false);
      return true;
    case Command::erase_left:
      query.resize(previous_glyph(query, query.size()));
      recall_.go_to(search_->origin);
      search_->has_match = query.empty() || recall_.find(query, true, false);
      return true;
    case Command::search_older:
    case Command::search_newer:
      // The last match stays when there is no further one.
      if (!query.empty() && recall_.find(query, key.command == Command::search_older, true)) search_->has_match = true;
      return true;
    case Command::abort: recall_.go_to(search_->origin); break;
    default: break;
  }
  // Enter must not run an entry that the query has left behind.
  const bool is_stale = key.command == Command::enter && !search_->has_match;
  search_.reset();
  recall_.buffer().end_undo_step();
  return is_stale;
}

bool Editor::press_in_menu(const Key& key) {
  const bool is_forwards = key.command == Command::complete || key.command == Command::down;
  if (is_forwards || key.command == Command::complete_backwards || key.command == Command::up) {
    menu_->select(recall_.buffer(), is_forwards);
    return true;
  }
  const bool has_selection = menu_->selected().has_value();
  menu_.reset();
  if (has_selection) return key.command == Command::enter;
  if (key.command != Command::type && key.command != Command::erase_left) return false;

  // The menu follows the name as it is typed.
  change(key);
  Completions found = completions();
  if (!found.names.empty() && found.typed_size != 0) menu_.emplace(std::move(found), buffer());
  return true;
}

bool Editor::move(Command command) {
  Buffer& edited = recall_.buffer();
  if (command == Command::right) edited.insert(suggestion());
  if (command == Command::word_right) edited.insert(suggestion().substr(0, end_of_word(suggestion(), 0)));
  const std::string_view text = edited.text();
  switch (command) {
    case Command::left: edited.move_to(previous_glyph(text, edited.cursor())); break;
    case Command::right: edited.move_to(next_glyph(text, edited.cursor())); break;
    case Command::word_left: edited.move_to(start_of_word(text, edited.cursor())); break;
    case Command::word_right: edited.move_to(end_of_word(text, edited.cursor())); break;
    case Command::line_start: edited.move_to(edited.line_start()); break;
    case Command::line_end: edited.move_to(edited.line_end()); break;
    case Command::input_start: edited.move_to(0); break;
    case Command::input_end: edited.move_to(text.size()); break;
    case Command::line_up: edited.move_by_lines(-1); break;
    case Command::line_down: edited.move_by_lines(1); break;
    case Command::page_up: edited.move_by_lines(-page_size_); break;
    case Command::page_down: edited.move_by_lines(page_size_); break;
    case Command::up:
    case Command::down:
      if (!edited.move_by_lines(command == Command::up ? -1 : 1)) recall_.step(command == Command::up);
      break;
    case Command::older:
    case Command::newer: recall_.step(command == Command::older); break;
    case Command::search_older: search_ = Search{recall_.position()}; break;
    default: return false;
  }
  return true;
}

Request Editor::change(const Key& key) {
  Buffer& edited = recall_.buffer();
  const std::string_view text = edited.text();
  const std::size_t cursor = edited.cursor();
  switch (key.command) {
    case Command::type: type(key.text); break;
    case Command::insert: edited.insert(key.text); break;
    case Command::enter: return enter(key);
    case Command::new_line: add_line(key); break;
    case Command::complete: complete(); break;
    case Command::erase_left: edited.replace(backspace_target(edited), cursor, ""); break;
    case Command::erase_right: edited.replace(cursor, next_glyph(text, cursor), ""); break;
    case Command::erase_or_leave: return erase_or_leave();
    case Command::cut_word_left: cut(start_of_word(text, cursor), cursor); break;
    case Command::cut_word_right: cut(cursor, end_of_word(text, cursor)); break;
    case Command::cut_to_line_start: cut(edited.line_start(), cursor); break;
    case Command::cut_to_line_end: cut(cursor, std::max(edited.line_end(), next_glyph(text, cursor))); break;
    case Command::yank: edited.insert(cut_text_); break;
    case Command::transpose: transpose(); break;
    case Command::undo: edited.undo(); break;
    case Command::redo: edited.redo(); break;
    case Command::edit_outside: return Request::edit_outside;
    case Command::clear_screen: return Request::clear_screen;
    default: break;
  }
  return Request::none;
}

void Editor::type(std::string_view text) {
  recall_.buffer().insert(text);
  adjust_indentation(recall_.buffer(), syntax_);
}

bool Editor::is_unfinished() const { return language_.is_unfinished && language_.is_unfinished(buffer().text()); }

Request Editor::enter(const Key& key) {
  // Compiling a long paste anew at each of its lines would take quadratic time.
  const bool is_in_paste =
      key.is_followed && language_.is_unfinished && syntax().opener_at(buffer().text().size()) != no_token;
  if (!is_in_paste && !is_unfinished()) return Request::run;
  add_line(key);
  return Request::none;
}

void Editor::add_line(const Key& key) {
  has_unseen_indentation_ = break_line(recall_.buffer(), syntax_) && key.is_followed;
}

Request Editor::erase_or_leave() {
  Buffer& edited = recall_.buffer();
  const bool is_on_empty_last_line = edited.is_at_end() && trim_end(edited.text().substr(edited.line_start())).empty();
  if (edited.text().empty() || (is_on_empty_last_line && is_unfinished())) return Request::end_input;
  edited.replace(edited.cursor(), next_glyph(edited.text(), edited.cursor()), "");
  return Request::none;
}

Completions Editor::completions() const {
  return language_.complete ? language_.complete(buffer().text().substr(0, buffer().cursor())) : Completions();
}

void Editor::complete() {
  // Indentation is common in a paste, and asking about it would read the whole input.
  const std::string_view before = buffer().text().substr(0, buffer().cursor());
  const bool is_indentation = trim_end(before.substr(buffer().line_start())).empty() && buffer().line_start() != 0;
  Completions found = is_indentation ? Completions() : completions();
  if (!found.is_at_name) return recall_.buffer().insert("\t");
  if (found.names.empty()) return;
  menu_.emplace(std::move(found), buffer());
  menu_->insert_common_start(recall_.buffer());
  if (menu_->names().size() > 1) return;
  menu_.reset();
  adjust_indentation(recall_.buffer(), syntax_);
}

void Editor::cut(std::size_t begin, std::size_t end) {
  if (begin == end) return;
  if (!std::exchange(is_cutting_, true)) cut_text_.clear();
  cut_text_.insert(end == buffer().cursor() ? 0 : cut_text_.size(), buffer().text().substr(begin, end - begin));
  recall_.buffer().replace(begin, end, "");
}

// Swaps the glyphs around the cursor, or the last two of the line.
void Editor::transpose() {
  Buffer& edited = recall_.buffer();
  const std::string_view text = edited.text();
  const std::size_t end = std::min(next_glyph(text, edited.cursor()), edited.line_end());
  const std::size_t middle = previous_glyph(text, end);
  if (middle <= edited.line_start()) return;
  const std::size_t begin = previous_glyph(text, middle);
  edited.replace(begin, end, std::string(text.substr(middle, end - middle)).append(text.substr(begin, middle - begin)));
}

}  // namespace perigee::shell::editor
