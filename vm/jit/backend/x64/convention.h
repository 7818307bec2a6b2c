// The two calling conventions of x86-64, as far as compiled code meets them.
//
// | | State | base | pc | A helper's further arguments |
// | System V | rdi | rsi | rdx | By kind: rsi, rdx, rcx, r8, r9, and from xmm0 on |
// | Windows | rcx | rdx | r8 | By position: rdx, r8, r9 or xmm1 to xmm3, and then the stack above 32 bytes for the
// callee |
//
// On Windows a callee keeps rdi, so the State stays there from perigee_run_handlers on, and only has to be copied for
// C++. Baseline code has the base and the pc where a Handler gets them. Optimized code needs rdx for itself, so it has
// them where System V does, and moves them wherever it is entered or left.
//
// No exception crosses compiled code, whose frames also stay far below a page. So it needs neither unwind tables nor
// stack probes.
#pragma once

#include "vm/platform/conventions.h"

namespace perigee::jit {

inline constexpr bool has_windows_convention = platform::is_windows;

// What a callee may use above its return address.
inline constexpr int shadow_space = has_windows_convention ? 32 : 0;

}  // namespace perigee::jit
