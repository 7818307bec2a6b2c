// Finding out the shape of a table whose field is accessed: a polymorphic inline cache. Shapes that have the key in the
// same slot, as those of a class and its subclasses mostly do, share a case, and no branch tells them apart.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

// Builds a case for each slot that the key may have, given one of the shapes that have it there. It returns if the site
// has met too many, and for a watched constant.
void try_each_shape(Builder& b, Node* table, const String* key, Then<Shape*> build_case);

// Whether one case would cover all that the site has met.
bool has_one_shape_case(Builder& b, const String* key);

}  // namespace perigee::jit
