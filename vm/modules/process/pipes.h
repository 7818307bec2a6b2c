// The handles of a child's pipes, which have the methods of a file.
#pragma once

#include <optional>

#include "vm/modules/handles.h"
#include "vm/modules/process/child.h"

namespace perigee::modules {

struct PipeOfChild {
  Child& child;
  ChildPipe& pipe;
  bool is_input;
};

// Gives the handle of a child the fields stdin, stdout and stderr, for those of its streams that are pipes.
void add_pipe_handles(Call call, Handle child);

// Nothing if the value is no pipe's handle.
std::optional<PipeOfChild> find_pipe(Call call, Value value);

}  // namespace perigee::modules
