#include "vm/runtime/host_exceptions.h"

#include "vm/runtime/frames.h"

namespace perigee {
namespace {

// Whether C or C++ code is waiting for this call, and so comes first if an exception is not caught inside it.
bool is_made_by_host(Thread& thread, const CallRecord& record) {
  if (!record.is_awaited || record.has_yielded || record.purpose == CallPurpose::finalizer) return false;
  const std::optional<Frame> caller = Frame::at_base(thread, record.caller_base);
  return !caller || (caller->function().is_native_function() && caller->function().as_native_function()->is_c_function);
}

}  // namespace

bool is_protected_by_vm(Thread& thread) {
  for (std::uint32_t index = thread.records.size; index-- > 0;) {
    const CallRecord& record = thread.records.items[index];
    if (is_made_by_host(thread, record)) return false;
    if (record.is_protected) return true;
  }
  return thread.resumer != nullptr;
}

}  // namespace perigee
