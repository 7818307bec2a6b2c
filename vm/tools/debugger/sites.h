// The steps of a function at which a breakpoint is met.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "compiler/bytecode/proto.h"

namespace perigee::tools {

struct Site {
  enum class Kind : std::uint8_t {
    line,
    // A loop that starts in the middle of the line. Its first iteration is part of the line's own hit, if that was one.
    loop,
    // The function's first step. A loop that goes back to it is no call.
    entry
  };

  int pc;
  Kind kind;
};

// The first line from `line` on that has code in the chunk, or 0.
int nearest_line_with_code(const Proto& main, int line);
// The same among the function's own lines.
int nearest_own_line(const Proto& proto, int line);

// Each way into the line and each iteration of a loop on it, as for a line hook. A statement that comes back to its
// first line counts once. If the line declares some of `needed_names`, the sites are where those are in scope.
std::vector<Site> sites_on_line(const Proto& proto, int line, const std::set<std::string>& needed_names);

Site entry_site(const Proto& proto);

}  // namespace perigee::tools
