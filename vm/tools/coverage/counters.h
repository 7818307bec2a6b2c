// The counters of one function, and what they say about its lines and branches.
//
// A line counts when a line hook would report it: at the function's start, after a jump backward, and after a step on
// another line. So counters lie on those edges, and on both edges of each test. The jump of a `for` loop cannot have
// one: its count is that of all arrivals at its target, less those by other edges.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "compiler/bytecode/proto.h"
#include "vm/runtime/monitor.h"
#include "vm/tools/coverage/report.h"

namespace perigee::tools {

// It outlives the Proto, and serves any other with the same code.
class FunctionCounters {
 public:
  FunctionCounters(const Proto& proto, std::optional<std::string> name);

  // Null for an edge that does not matter.
  std::uint64_t* find(Edge edge);
  void add_to(FileCoverage& file) const;

 private:
  struct CountedEdge {
    std::uint64_t negated_count = 0;
    int new_line = 0;   // the line that it starts, if any
    int test_line = 0;  // that of the test that it leaves, if any
    bool jumps_if_true = false;
    bool is_derived = false;
  };

  std::string name_;  // empty for a main function
  int line_defined_;
  int last_line_defined_;
  std::map<Edge, CountedEdge> edges_;
};

}  // namespace perigee::tools
