// How the command tells of errors.
#pragma once

#include <string_view>

#include "vm/runtime/call.h"

namespace perigee::shell {

// A line on standard error, after the program's name unless that is empty.
void complain(std::string_view program, std::string_view message);

// A message handler that turns an error into a string with a traceback, as far as the dialect's stock `lua` does.
Outcome describe_error(Call call);

// Pops an error and prints it, and then any advice about it.
void report_error(Thread& thread, std::string_view program);

// `error` is a value of errno.
void complain_of_lost_output(std::string_view program, int error, bool is_standard_output);
// The status with which to exit: a failure if output was lost, which is then reported. Flushes all files.
int settle_output(State& state, std::string_view program, int status);

}  // namespace perigee::shell
