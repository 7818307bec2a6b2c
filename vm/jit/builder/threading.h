// Jump threading: paths that have come to one instruction stay apart if merging them would throw away what the
// instruction is about to find out.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

// Whether the path's instruction is a return, or a test that is decided on it. Either adds next to no code.
bool goes_alone(const Path& path);

// Tail duplication: the path stays apart from the main one for the rest of a typical statement, so that the main one
// keeps what it knows.
void step_aside(Builder& b);

// For two paths at one instruction: whether one has stepped aside, or they have different callees for a call that is
// about to be made, or numbers of different subtypes for an operator. A merge would only be split up again.
bool stay_apart(const Path& one, const Path& other);

}  // namespace perigee::jit
