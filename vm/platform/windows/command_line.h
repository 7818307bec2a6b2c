// A process gets one line of text here, and splits that into arguments itself.
#pragma once

#include <string>
#include <string_view>

namespace perigee::platform {

// For a program that splits it as the C library does. Null ends the arguments.
std::string command_line_for_program(char* const* arguments);

// cmd.exe expands %NAME% even between quotes, and has no escape for that. But it does not expand a value again, so the
// line for a batch file has this variable in place of each percent sign.
inline constexpr std::string_view percent_variable = "PERIGEE_PERCENT=%";

// For cmd.exe, to run the batch file with the arguments after the first. Throws SystemError for one with a line break,
// which would end the command.
std::string command_line_for_batch_file(std::string_view path, char* const* arguments);

}  // namespace perigee::platform
