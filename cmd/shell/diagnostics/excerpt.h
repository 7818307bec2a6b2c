// The lines that follow an error's message on a terminal: source text, and hints. Each ends with a line break, and is
// coloured for standard error.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace perigee::shell {

// Line `number`, from 1, without its end. Past the last line, an empty text at the source's end.
std::string_view source_line(std::string_view source, int number);

// The number of the line that holds the byte at `offset`.
int line_at(std::string_view source, std::size_t offset);

// A line after its number, or nothing if it is blank.
std::string show_line(std::string_view source, int number);

// The line on which a range of the source starts, with a caret under the range.
std::string show_range(std::string_view source, std::size_t offset, std::size_t size);

// Nothing for an empty hint.
std::string show_hint(std::string_view hint);

}  // namespace perigee::shell
