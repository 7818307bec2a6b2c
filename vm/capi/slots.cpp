#include "vm/capi/slots.h"

#include "vm/runtime/conversions.h"

namespace perigee::capi {

void grow_and_push(Thread& thread, Value value) {
  guarded(thread, [&] { thread.push(value); });
}

const char* convert_to_text(Thread& thread, int index, std::size_t* length) {
  const Value value = at(thread, index);
  if (!value.is_string() && !value.is_number()) {
    if (length != nullptr) *length = 0;
    return nullptr;
  }
  const char* text = guarded(thread, [&] {
    String* string = to_string(thread.state, value);
    store(thread, index, string);
    if (length != nullptr) *length = string->length;
    return c_string(thread.state, string);
  });
  if (value.is_number()) collect_if_due(thread);
  return text;
}

}  // namespace perigee::capi
