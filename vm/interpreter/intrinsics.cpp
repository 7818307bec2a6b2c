#include "vm/interpreter/builtins.h"
namespace perigee {
Handler entry_of(Intrinsic) { return call_builtin; }
}  // namespace perigee
