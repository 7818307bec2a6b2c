// How the dialects differ in their io libraries.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4, 5.5 and LuaJIT.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// A file handle is a luaL_Stream. Otherwise it need hold only its FILE*, which is null once closed, and a C module's
// handle is closed by the `__close` of its environment.
inline constexpr Flag handles_have_close_function{no, yes, yes, yes, yes, no};

// The methods of files are in a table of their own, and not in their metatable.
inline constexpr Flag keeps_file_methods_apart{no, no, no, yes, yes, no};

// io.open checks its mode, and does not leave that to the C library.
inline constexpr Flag checks_file_mode{no, yes, yes, yes, yes, no};

// A mode may end in more than one "b".
inline constexpr Flag file_mode_may_repeat_b{yes, no, yes, yes, yes, yes};

// io.popen checks its mode, and does not leave that to the C library.
inline constexpr Flag checks_pipe_mode{no, no, yes, yes, yes, no};

// A file that io.lines, io.input or io.output cannot open is a bad argument.
inline constexpr Flag open_failure_blames_argument{yes, no, no, no, no, yes};

// What messages call the files of io.input and io.output.
inline constexpr Rule<std::string_view> default_file_adjective{"standard", "standard", "standard",
                                                               "default",  "default",  "standard"};

// Closing a pipe returns what os.execute would. Otherwise it returns true, however the command ended.
inline constexpr Flag pipe_close_gives_status{no, yes, yes, yes, yes, no};

// `write` returns its file, and not true.
inline constexpr Flag write_gives_file{no, yes, yes, yes, yes, no};

// `write` writes a whole float with its ".0", and a failure says how many bytes were written.
inline constexpr Flag writes_like_tostring{no, no, no, no, yes, no};

// A format of `read` has to start with '*'.
inline constexpr Flag read_formats_need_star{yes, yes, no, no, no, no};

// `read` has the format "L".
inline constexpr Flag reads_line_with_end{no, yes, yes, yes, yes, yes};

// The format "n" takes what C's scanf does, such as "inf".
inline constexpr Flag reads_numbers_with_scanf{yes, yes, no, no, no, yes};

// To `read`, a negative count is a huge one that takes no memory.
inline constexpr Flag negative_count_reads_all{yes, no, no, no, no, yes};

// How many formats `lines` takes. Where that is 0, it ignores any.
inline constexpr Rule<int> most_line_formats{0, 17, 250, 250, 250, 250};

// What `lines` says of more.
inline constexpr Rule<std::string_view> excess_formats_problem{
    "", "too many options", "too many arguments", "too many arguments", "too many arguments", "too many arguments"};

// The argument that it then blames.
inline constexpr Rule<int> excess_formats_argument{0, 17, 252, 252, 252, 252};

// `seek` refuses an offset that is not whole as "not an integer in proper range".
inline constexpr Flag seek_checks_offset{no, yes, no, no, no, no};

}  // namespace perigee::rule
