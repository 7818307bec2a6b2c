#include "vm/jit/builder/intrinsics/intrinsics.h"

namespace perigee::jit {

void BuiltinCall::finish_with_arguments(int index) const {
  List<Boxed> results(b.pool);
  for (; index < count; ++index) results.push_back(read(index));
  finish_call(b, results);
}

void try_intrinsic(const BuiltinCall& call) {
  switch (call.function.intrinsic) {
#define PERIGEE_TRANSLATION(name, ...) \
  case Intrinsic::name: return intrinsics::name(call.b, call);
    PERIGEE_COMPILED_INTRINSICS(PERIGEE_TRANSLATION)
    PERIGEE_BIT32_INTRINSICS(PERIGEE_TRANSLATION)
    PERIGEE_CDATA_INTRINSICS(PERIGEE_TRANSLATION)
#undef PERIGEE_TRANSLATION
    default: break;
  }
}

}  // namespace perigee::jit
