// Jump threading: paths that have come to one instruction stay apart if merging them would throw away what the
// instruction is about to find out. This is no pass, because what the builder inlines and speculates on after the test
// depends on what each path knows.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

// Whether the path's instruction is a return, or a test that is decided on it. Either adds next to no code.
bool goes_alone(const Path& path);

// For two paths at one instruction: whether they have different callees for a call that is
// about to be made, or numbers of different subtypes for an operator. A merge would only be split up again.
bool stay_apart(const Path& one, const Path& other);

}  // namespace perigee::jit
