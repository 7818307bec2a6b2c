// The templates that take more than a line. Each writes the Writer's current instruction, and changes nothing before
// its last jump to the interpreter or to a runtime call, since those do the whole instruction.
#pragma once

#include "vm/jit/baseline/runtime_calls.h"
#include "vm/jit/baseline/writer.h"

namespace perigee::jit::baseline {

// variable_templates.cpp
void write_load_nil(Writer& w);
void write_set_upvalue(Writer& w);
void write_close(Writer& w);
void write_tally(Writer& w);

// table_templates.cpp
void write_get_field(Writer& w);
void write_set_field(Writer& w);
void write_get_item(Writer& w);
void write_set_item(Writer& w);
void write_new_table(Writer& w);
// For the table in t0 and the index from 0 in t1. It gives the item's tag in t3, and the cell of its payload.
MemOperand find_item(Writer& w, Label if_outside);

// operator_templates.cpp
void write_arithmetic(Writer& w);
void write_logical_not(Writer& w);
void write_test(Writer& w);

// loop_templates.cpp
void write_jump_back(Writer& w);
void write_for_prepare(Writer& w);
void write_for_loop(Writer& w);
void write_iterator_call(Writer& w);
void write_iterator_loop(Writer& w);

// call_templates.cpp
void write_entry(Writer& w);
void write_enter_varargs(Writer& w);
void write_call(Writer& w);
// Calls R[a] with the arguments up to that offset, which may be open_list.
void write_general_call(Writer& w, std::size_t end);
void write_tail_call(Writer& w);

// return_templates.cpp
void write_return(Writer& w);
// It follows the last instruction, if any return needs it.
void write_list_return(Writer& w);

}  // namespace perigee::jit::baseline
