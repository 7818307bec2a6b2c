// Finds the source text of a function, to show in a report.
#pragma once

#include <map>
#include <string>
#include <string_view>

#include "vm/stdlib/chunk_loading.h"

namespace perigee::shell {

// The source of the chunks that were typed, and so cannot be read again.
class TypedSources : public Attachment {
 public:
  struct Source {
    std::string chunk_name;
    std::string text;
    std::string comments_above;  // the lines that were entered just before it, if they had nothing else
  };

  void add(const Proto& main, std::string_view text, std::string_view comments_above = {}) {
    texts_[main.source->data()] = {std::string(*main.source), std::string(text), std::string(comments_above)};
  }

  // Null if the function was not typed.
  [[nodiscard]] const Source* find(const Proto& proto) const;

 private:
  // Many chunks have the same name, but each has its own copy of it, which all its functions share.
  std::map<const char*, Source> texts_;
};

// Like load_text, for a chunk from the command line or the environment.
LoadStatus load_typed_text(Thread& thread, std::string_view text, std::string_view chunk_name);

// Empty if the text is lost, or if the function's file no longer holds that function.
std::string find_source(State& state, const Proto& proto);

}  // namespace perigee::shell
