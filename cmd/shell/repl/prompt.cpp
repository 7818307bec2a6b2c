#include "cmd/shell/repl/prompt.h"

#include "cmd/shell/command_rules.h"
#include "vm/runtime/conversions.h"
#include "vm/stdlib/auxiliary.h"

namespace perigee::shell {

std::string current_prompt(Thread& thread, bool continues) {
  State& state = thread.state;
  const Rooted value(state, get_field(thread, state.globals(), continues ? "_PROMPT2" : "_PROMPT"));
  const bool converts = rule::takes_any_prompt(state.dialect) && !value.value.is_nil();
  const String* text = converts ? to_display_string(thread, value.value) : to_string(state, value.value);
  return std::string(text != nullptr ? text->view() : default_prompt(continues));
}

}  // namespace perigee::shell
