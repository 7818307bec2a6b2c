// How the dialects differ in what all their libraries share: arguments, and reports of failure.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4, 5.5 and LuaJIT.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// Counts, levels and keys are C ints, so such an argument keeps only its low 32 bits.
inline constexpr Flag narrows_integer_arguments{yes, yes, no, no, no, yes};

// Every complaint about an argument's type says what the argument is instead.
inline constexpr Flag always_names_wrong_type{no, no, no, yes, yes, no};

// An error that is a number gets a position in front, as a string does.
inline constexpr Flag positions_number_errors{yes, yes, no, no, no, yes};

// luaL_requiref opens a module again although it is loaded.
inline constexpr Flag reopens_loaded_modules{no, yes, no, no, no, no};

// A failure that sets no errno has the message "(no extra info)".
inline constexpr Flag admits_unknown_errors{no, no, no, yes, yes, no};

// A message that quotes an option has the byte itself, and not "<\200>", if it is not printable.
inline constexpr Flag quotes_any_byte{yes, yes, no, yes, yes, yes};

}  // namespace perigee::rule
