#include "vm/jit/settings/options.h"

#include <algorithm>
#include <array>
#include <cstdio>
#include <string>
#include <string_view>

namespace perigee::jit {
namespace {

struct Word {
  std::string_view text;
  bool Options::* option;
};

constexpr auto words = std::to_array<Word>({
    {"off", &Options::is_off},
    {"log", &Options::logs},
    {"eager", &Options::is_eager},
    {"baseline", &Options::takes_every_tier},
    {"no-optimizer", &Options::stops_at_baseline},
    {"deopt", &Options::forces_exits},
    {"verify", &Options::verifies},
    {"dump", &Options::dumps},
    {"check", &Options::checks},
    {"perf", &Options::writes_perf_map},
    {"thread", &Options::wants_thread},
    {"no-thread", &Options::refuses_thread},
    {"staggered", &Options::staggers},
});

std::string switch_for(std::string_view optimization) {
  std::string word = "no-" + std::string(optimization);
  std::ranges::replace(word, '_', '-');
  return word;
}

void warn_of(std::string_view unknown) {
  std::string line = "warning: PERIGEE_JIT has the unknown word '" + std::string(unknown) + "'; the words are ";
  for (const Word& word : words) line.append(word.text).append(", ");
  if (unknown.starts_with("no-")) {
    for (const std::string_view& name : optimization_names)
      line.append(switch_for(name)).append(&name == &optimization_names.back() ? "\n" : ", ");
  } else {
    line += "and 'no-' before the name of an optimization\n";
  }
  std::fputs(line.c_str(), stderr);
}

}  // namespace

Options parse_options(const char* setting) {
  Options options;
  for (std::string_view rest = setting != nullptr ? setting : ""; !rest.empty();) {
    const std::string_view text = rest.substr(0, rest.find(','));
    rest.remove_prefix(std::min(text.size() + 1, rest.size()));
    if (const auto* word = std::ranges::find(words, text, &Word::text); word != words.end()) {
      options.*word->option = true;
    } else if (const auto* name = std::ranges::find(optimization_names, text, switch_for);
               name != optimization_names.end()) {
      options.optimizations.remove(static_cast<Optimization>(name - optimization_names.begin()));
    } else if (!text.empty()) {
      warn_of(text);
    }
  }
  options.verifies |= options.dumps;
  return options;
}

}  // namespace perigee::jit
