#include "cmd/shell/editor/recall.h"

#include <algorithm>

#include "cmd/shell/editor/glyphs.h"

namespace perigee::shell::editor {
namespace {

char in_lower_case(char byte) { return byte >= 'A' && byte <= 'Z' ? static_cast<char>(byte - 'A' + 'a') : byte; }

std::size_t find_query(std::string_view text, std::string_view query) {
  if (std::ranges::any_of(query, [](char byte) { return byte != in_lower_case(byte); })) return text.find(query);
  const auto found = std::ranges::search(text, query, {}, in_lower_case);
  return found.empty() ? std::string_view::npos : found.begin() - text.begin();
}

}  // namespace

void Recall::add(std::string entry) {
  if (entries_.empty() || entries_.back() != entry) entries_.push_back(std::move(entry));
  start_anew();
}

void Recall::start_anew() {
  buffers_.clear();
  go_to(entries_.size());
}

void Recall::go_to(std::size_t position) {
  buffers_.try_emplace(position, position < entries_.size() ? entries_[position] : std::string());
  position_ = position;
}

std::string_view Recall::text_at(std::size_t position) const {
  const auto visited = buffers_.find(position);
  return visited != buffers_.end() ? visited->second.text() : entries_[position];
}

// Going below the first position wraps around, and so ends the loops below.

void Recall::step(bool is_older) {
  const std::string_view draft = text_at(entries_.size());
  const std::string_view prefix = draft.find('\n') == std::string_view::npos ? draft : "";
  const auto is_wanted = [&](std::size_t position) {
    if (position == entries_.size() || prefix.empty()) return true;
    // Of the entries that are the same, only the newest is offered, so the way down meets the same ones as the way up.
    const auto entry = entries_.begin() + static_cast<std::ptrdiff_t>(position);
    return entry->starts_with(prefix) && *entry != prefix &&
           std::find(entry + 1, entries_.end(), *entry) == entries_.end();
  };
  const int direction = is_older ? -1 : 1;
  for (std::size_t position = position_ + direction; position <= entries_.size(); position += direction) {
    if (is_wanted(position)) return go_to(position);
  }
}

bool Recall::find(std::string_view query, bool is_older, bool skips_present) {
  const int direction = is_older ? -1 : 1;
  for (std::size_t position = position_; position <= entries_.size(); position += direction) {
    const std::string_view text = text_at(position);
    if (position == entries_.size() || (skips_present && text == buffer().text())) continue;
    const std::size_t offset = find_query(text, query);
    if (offset == std::string_view::npos) continue;
    go_to(position);
    buffer().move_to(glyph_start(text, offset));
    return true;
  }
  return false;
}

std::string_view Recall::continuation_of(std::string_view text) const {
  for (auto entry = entries_.rbegin(); entry != entries_.rend(); ++entry) {
    if (entry->starts_with(text)) return std::string_view(*entry).substr(text.size());
  }
  return {};
}

}  // namespace perigee::shell::editor
