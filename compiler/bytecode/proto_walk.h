// Visits a tree of functions without native recursion.
#pragma once

#include <cstddef>
#include <vector>

#include "compiler/bytecode/proto.h"

namespace perigee {

// Calls enter(proto, parent) before a function's children and leave(proto) after them. The root's parent is null.
template <typename Enter, typename Leave>
void walk_functions(const Proto& root, Enter enter, Leave leave) {
  struct Visit {
    const Proto* proto;
    std::size_t next_child;
  };
  enter(root, static_cast<const Proto*>(nullptr));
  if (root.children.empty()) return leave(root);
  std::vector<Visit> path{{&root, 0}};
  while (!path.empty()) {
    const Proto& proto = *path.back().proto;
    if (path.back().next_child == proto.children.size()) {
      leave(proto);
      path.pop_back();
    } else {
      const Proto& child = *proto.children[path.back().next_child++];
      enter(child, &proto);
      path.push_back({&child, 0});
    }
  }
}

// Calls visit(proto) for each function, before its children.
template <typename Visitor>
void for_each_function(const Proto& root, Visitor visit) {
  walk_functions(
      root, [&](const Proto& proto, const Proto* /*parent*/) { visit(proto); }, [](const Proto& /*proto*/) {});
}

}  // namespace perigee
