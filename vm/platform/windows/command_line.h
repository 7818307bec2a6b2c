// A process gets one line of text here, and splits that into arguments itself.
#pragma once

#include <string>
#include <string_view>

namespace perigee::platform {

// For a program that splits it as the C library does. Null ends the arguments.
std::string command_line_for_program(char* const* arguments);

// For cmd.exe, to run the batch file with the arguments after the first. Throws SystemError for what cannot stay text
// there: a line break or a percent sign.
std::string command_line_for_batch_file(std::string_view path, char* const* arguments);

}  // namespace perigee::platform
