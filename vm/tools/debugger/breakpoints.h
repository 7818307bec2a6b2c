// Where a program is to stop, and which steps of its functions those places are.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "compiler/bytecode/proto.h"

namespace perigee::tools {

struct Breakpoint {
  // Either a line of a file, or the name that a function is defined under. A relative path may be the end of one.
  std::string file = {};
  int line = 0;
  std::string function = {};

  std::string condition = {};
  std::string log_message = {};  // shown in place of a stop; it may hold {expressions}

  int id = 0;
  int resolved_line = 0;  // the first from `line` on that has code, or 0 while no loaded chunk has the place
};

class Breakpoints {
 public:
  // Each Proto stays alive.
  void add_chunk(const Proto& main);
  const Breakpoint& add(Breakpoint breakpoint);
  bool remove(int id);

  [[nodiscard]] const std::map<int, Breakpoint>& all() const { return breakpoints_; }
  // The ids of those that are at a step, by its pc.
  [[nodiscard]] const std::multimap<int, int>& in(const Proto& proto) const;
  // Empty if it has no file.
  [[nodiscard]] const std::string& path_of(const Proto& proto) const;

 private:
  void resolve(Breakpoint& breakpoint, const Proto& main);

  int last_id_ = 0;
  std::map<int, Breakpoint> breakpoints_;
  std::vector<const Proto*> chunks_;
  std::map<const Proto*, std::string> paths_;
  std::map<const Proto*, std::multimap<int, int>> sites_;
};

}  // namespace perigee::tools
