#include "vm/tools/debugger/inspection.h"

#include <algorithm>

#include "vm/tools/profiler/function_names.h"

namespace perigee::tools {

std::vector<Frame> active_calls(Thread& running) {
  std::vector<Frame> frames;
  for (Thread* thread = &running; thread != nullptr; thread = thread->resumer) {
    for (std::optional<Frame> frame = Frame::newest(*thread); frame; frame = frame->caller()) frames.push_back(*frame);
  }
  while (!frames.empty() && frames.back().proto() == nullptr) frames.pop_back();  // the command's own
  return frames;
}

std::size_t first_lua_call(std::span<const Frame> calls) {
  return std::ranges::find_if(calls, [](const Frame& each) { return each.proto() != nullptr; }) - calls.begin();
}

std::string name_of_call(const Frame& frame) {
  if (frame.proto() == nullptr) return describe_native_function(frame).name;
  const std::optional<VariableName> called_as = call_name(frame);
  return called_as ? std::string(called_as->name)
                   : describe_lua_function(*frame.function().as_closure()->function).name;
}

}  // namespace perigee::tools
