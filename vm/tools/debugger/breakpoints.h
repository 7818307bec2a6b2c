// Where a program is to stop, and which steps of its functions those places are.
#pragma once

#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "vm/tools/debugger/sites.h"
#include "vm/tools/debugger/sources.h"
#include "vm/tools/debugger/trigger.h"

namespace perigee::tools {

struct Breakpoint {
  int id = 0;

  // A line of a file or of the Source with that id, or else a function's name. A relative path may be the end of one.
  std::string file = {};
  int source_id = 0;
  int line = 0;
  std::string function = {};

  Trigger trigger = {};
  bool is_temporary = false;

  std::string real_file = {};  // if `file` was there when it was added
  int resolved_line = 0;       // the first from `line` on that has code, or 0 while that is not known
};

// Sets `resolved_line` from the file as it is now, which need not be loaded. Otherwise gives the reason. Of the state
// it reads only what never changes, so it suits any thread.
std::string resolve_in_file(const State& state, const std::string& path, Breakpoint& breakpoint);

class Breakpoints {
 public:
  struct Placement {
    int id;
    Site::Kind kind;
  };
  using Placements = std::multimap<int, Placement>;  // by pc

  // `on_resolved` hears of each change of Breakpoint::resolved_line.
  Breakpoints(State& state, Sources& sources, std::function<void(const Breakpoint&)> on_resolved)
      : state_(state), sources_(sources), on_resolved_(std::move(on_resolved)) {}

  const Breakpoint& add(Breakpoint breakpoint);
  bool remove(int id);
  void place_in(const Source& source);
  // Looks up the functions' names in the program as it is now, and gives the functions that get a breakpoint by that.
  std::vector<Function*> place_by_value();
  void forget(const Source& source) { placements_.erase(&source.main); }

  [[nodiscard]] const std::map<int, Breakpoint>& all() const { return breakpoints_; }
  [[nodiscard]] Breakpoint* find(int id);
  [[nodiscard]] const Placements& in(const Function& function) const;

 private:
  void place(Breakpoint& breakpoint, const Source& source);
  bool place_at_entry(Breakpoint& breakpoint, const Source& source, const Proto& proto);
  void resolve_to(Breakpoint& breakpoint, int line);

  State& state_;
  Sources& sources_;
  std::function<void(const Breakpoint&)> on_resolved_;
  std::map<int, Breakpoint> breakpoints_;
  std::map<const Proto*, std::map<const Proto*, Placements>> placements_;  // by main function, then by function
};

}  // namespace perigee::tools
