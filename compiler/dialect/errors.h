// How the dialects differ in their run-time errors.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4, 5.5 and LuaJIT.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// An error about a `for` value or a callee says more: the value's type, or the metamethod that was called.
inline constexpr Flag has_detailed_errors{no, no, no, yes, yes, no};

// An error value of nil becomes a message. Otherwise a __close gets nil when there is no error.
inline constexpr Flag replaces_nil_errors{no, no, no, no, yes, no};

// What an error has in the place of its position, in stripped code.
inline constexpr Rule<std::string_view> unknown_position{"?:0: ", "?:0: ", "?:-1: ", "?:-1: ", "?:?: ", "?:0: "};

// An error says "local 'x' (a nil value)", and not "a nil value (local 'x')".
inline constexpr Flag names_variable_before_type{yes, yes, no, no, no, yes};

// Messages and `tostring` give a __name as the type, and a bad argument may be a "light userdata".
inline constexpr Flag has_type_names{no, no, yes, yes, yes, no};

// A chain of __index that is too long is a "loop in gettable", and one of __newindex a "loop in settable".
inline constexpr Flag calls_index_chains_loops{yes, yes, no, no, no, yes};

}  // namespace perigee::rule
