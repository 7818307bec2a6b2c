// Where a program's main file lies, and so where its other files are looked for.
#pragma once

#include <string>
#include <vector>

namespace perigee::shell {

// Absolute and free of links: what perigee.fs.script_folder() gives. For standard input it is the working folder.
// Throws Failure.
std::string real_folder_of(const std::string& main_file);

// What to put before a name to look for it beside the main file, and beside its real file if it is a link.
std::vector<std::string> prefixes_near(const std::string& main_file);

// `path` itself, unless it names nothing from the working folder and something from the main file's. The result is
// never standard_stream.
std::string find_near(const std::string& main_file, const std::string& path);

}  // namespace perigee::shell
