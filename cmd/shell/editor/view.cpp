#include "cmd/shell/editor/view.h"

#include <algorithm>
#include <array>
#include <limits>

#include "cmd/shell/editor/footer.h"
#include "cmd/shell/editor/glyphs.h"

namespace perigee::shell::editor {
namespace {

struct Range {
  std::size_t begin = 0;
  std::size_t end = 0;
};

using Marks = std::array<Range, 2>;

// The match of a search, or else the bracket at or before the cursor and its partner.
Marks marks_of(const Editor& editor) {
  const std::size_t cursor = editor.buffer().cursor();
  if (const std::optional<Search>& search = editor.search())
    return {Range{cursor, cursor + (search->has_match ? search->query.size() : 0)}};
  for (const std::size_t offset : {cursor, cursor - std::min<std::size_t>(cursor, 1)}) {
    if (const std::optional<std::size_t> partner = editor.syntax().matching_bracket(offset))
      return {Range{offset, offset + 1}, Range{*partner, *partner + 1}};
  }
  return {};
}

Style style_at(const Syntax& syntax, std::size_t offset) {
  const std::size_t index = syntax.count_before(offset + 1) - 1;
  if (index == no_token || offset >= syntax.tokens()[index].end) return Style::plain;
  const Token& token = syntax.tokens()[index];
  if (token.is_faulty) return Style::faulty;
  const std::string_view word = syntax.spelling(index);
  switch (token.kind) {
    case Token::Kind::keyword:
      return word == "nil" || word == "true" || word == "false" ? Style::constant : Style::keyword;
    case Token::Kind::name: return syntax.spelling(index + 1) == "(" ? Style::callee : Style::plain;
    case Token::Kind::number: return Style::constant;
    case Token::Kind::string: return Style::string;
    case Token::Kind::comment: return Style::faint;
    case Token::Kind::punctuation: break;
  }
  return Style::plain;
}

void add_code(RowWriter& row, const Syntax& syntax, Range range, const Marks& marks) {
  for (std::size_t at = range.begin, next = 0; at < range.end; at = next) {
    next = next_glyph(syntax.text(), at);
    const bool is_marked = std::ranges::any_of(marks, [&](Range mark) { return mark.begin <= at && at < mark.end; });
    row.add(syntax.text().substr(at, next - at), is_marked ? Style::marked : style_at(syntax, at));
  }
}

void add_suggestion(RowWriter& row, std::string_view suggestion) {
  const std::string_view first_line = suggestion.substr(0, suggestion.find('\n'));
  row.add(first_line, Style::faint);
  if (first_line.size() < suggestion.size()) row.add(" ...", Style::faint);
}

}  // namespace

// A prompt that leaves no room for the input is left out.
Row View::prompt_for(const Segment& segment, int width) const {
  const Row& prompt = segment.line == 0 ? first_prompt_ : next_prompt_;
  return segment.starts_line && prompt.columns < width ? prompt : Row();
}

std::vector<View::Segment> View::wrap(std::string_view text, int width) const {
  std::vector<Segment> segments{{0, 0, 0, true}};
  int column = prompt_for(segments.back(), width).columns;
  for (std::size_t at = 0;;) {
    // The end of a line takes a column, for the cursor.
    const bool ends_line = at == text.size() || text[at] == '\n';
    const Glyph glyph = ends_line ? Glyph() : first_glyph(text.substr(at));
    if (column + glyph.columns > width && column > 0) {
      segments.push_back({at, at, segments.back().line, false});
      column = 0;
    }
    if (at == text.size()) return segments;
    at += glyph.size;
    if (ends_line) {
      segments.push_back({at, at, segments.back().line + 1, true});
      column = prompt_for(segments.back(), width).columns;
    } else {
      segments.back().end = at;
      column += glyph.columns;
    }
  }
}

Picture View::draw(const Editor& editor, platform::TerminalSize size) {
  constexpr std::size_t tallest_footer = 10;
  const Syntax& syntax = editor.syntax();
  const std::size_t cursor = editor.buffer().cursor();
  const std::size_t height = size.rows;
  const std::vector<Segment> segments = wrap(syntax.text(), size.columns);
  const std::size_t cursor_segment =
      std::ranges::upper_bound(segments, cursor, {}, &Segment::begin) - segments.begin() - 1;

  const Footer footer = draw_footer(editor, size.columns, std::min(height / 2, tallest_footer), has_colour_);
  const std::size_t room = height - footer.rows.size();
  const bool shows_position = segments.size() > room && room > 2;
  const std::size_t count = std::min(segments.size(), shows_position ? room - 1 : room);
  top_ =
      std::clamp(std::min(top_, segments.size() - count), std::max(cursor_segment + 1, count) - count, cursor_segment);

  Picture picture;
  const Marks marks = marks_of(editor);
  for (std::size_t index = top_; index < top_ + count; ++index) {
    const Segment& segment = segments[index];
    RowWriter row(size.columns, has_colour_, prompt_for(segment, size.columns));
    const std::size_t split = index == cursor_segment ? cursor : segment.end;
    add_code(row, syntax, {segment.begin, split}, marks);
    if (index == cursor_segment) {
      picture.cursor_row = picture.rows.size();
      picture.cursor_column = row.columns();
      add_code(row, syntax, {split, segment.end}, marks);
      add_suggestion(row, editor.suggestion());
    }
    picture.rows.push_back(row.finish());
  }
  if (shows_position) {
    RowWriter row(size.columns, has_colour_);
    const auto number = [](const Segment& segment) { return std::to_string(segment.line + 1); };
    row.add("(line " + number(segments[cursor_segment]) + " of " + number(segments.back()) + ")", Style::faint);
    picture.rows.push_back(row.finish());
  }
  if (footer.cursor_column) {
    picture.cursor_row = picture.rows.size();
    picture.cursor_column = *footer.cursor_column;
  }
  picture.cursor_column = std::min(picture.cursor_column, size.columns - 1);
  picture.rows.insert(picture.rows.end(), footer.rows.begin(), footer.rows.end());
  return picture;
}

std::string View::transcript(const Editor& editor) const {
  constexpr int unbounded = std::numeric_limits<int>::max() / 2;
  const Syntax& syntax = editor.syntax();
  std::string text;
  for (const Segment& segment : wrap(syntax.text(), unbounded)) {
    RowWriter row(unbounded, has_colour_, prompt_for(segment, unbounded));
    add_code(row, syntax, {segment.begin, segment.end}, {});
    text.append(segment.begin == 0 ? "" : "\n").append(row.finish().text);
  }
  return text;
}

}  // namespace perigee::shell::editor
