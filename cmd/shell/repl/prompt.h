// What the plain REPL and the one on a terminal have in common: their prompts, and the name and end of an input.
#pragma once

#include <string>
#include <string_view>

#include "vm/runtime/state.h"

namespace perigee::shell {

inline constexpr std::string_view input_chunk_name = "=stdin";

// Whether a syntax error says that the source ended too soon, so that another line could mend it. Lua 5.1 quotes
// the name of the end.
constexpr bool asks_for_more(std::string_view message) {
  return message.ends_with("<eof>") || message.ends_with("near '<eof>'");
}

// `continues` is for each line of an input but the first.
constexpr std::string_view default_prompt(bool continues) { return continues ? ">> " : "> "; }
// The text of _PROMPT or _PROMPT2, or its default. May run Lua code.
std::string current_prompt(Thread& thread, bool continues);

}  // namespace perigee::shell
