// Makes rare events happen all the time, so that tests meet them. A stress build takes its setting from the
// environment variable PERIGEE_STRESS, a list of these words with commas between them:
//
//     collect      a collection, or a step of one, at every safe point
//     move-stack   the same, and the stack moves there
//     emergency    an emergency collection at every allocation, and ever less often as a program goes on
//     incremental  the collector starts in that mode, whatever the host asks for
//     verify       only the heap verifier, which runs with each of the others too
#pragma once

#include <string_view>

#include "vm/runtime/state.h"

namespace perigee {

// An unknown word, and later a fault that the verifier finds, abort the process with a message.
void start_stress(State& state, std::string_view setting);

}  // namespace perigee
