// How the dialects differ in their package libraries.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4, 5.5 and LuaJIT.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// `module` and package.seeall exist, and the searchers are in package.loaders.
inline constexpr Flag has_module_function{yes, yes, no, no, no, yes};

// The field of `package` in which `require` looks for its searchers.
inline constexpr Rule<std::string_view> searchers_field{"loaders",   "searchers", "searchers",
                                                        "searchers", "searchers", "loaders"};

// package.searchpath exists.
inline constexpr Flag has_searchpath{no, yes, yes, yes, yes, yes};

// The table of preloaded modules is in the registry. Otherwise it is whatever package.preload holds.
inline constexpr Flag preload_is_in_registry{no, yes, yes, yes, yes, no};

// While a module loads, package.loaded has a mark for it, which stays if it fails. `require` refuses a marked module.
inline constexpr Flag require_marks_loading{yes, no, no, no, no, yes};

// A searcher also returns the module's file, and the loader gets that after the name.
inline constexpr Flag loader_gets_origin{no, yes, yes, yes, yes, no};

// `require` also returns where it found the module, which is ":preload:" for package.preload.
inline constexpr Flag require_returns_origin{no, no, no, yes, yes, no};

// `require` puts a line break before each searcher's report, and the searchers do not.
inline constexpr Flag require_separates_reports{no, no, no, yes, yes, no};

// `module` skips options that are not functions, and returns the module.
inline constexpr Flag module_takes_any_option{no, yes, no, no, no, no};

// To package.loadlib, the symbol "*" means to link the library and share its symbols.
inline constexpr Flag loadlib_links_only{no, yes, yes, yes, yes, yes};

// A C module's version may come after a hyphen, as in "lib-v2", and not only before it.
inline constexpr Flag version_may_follow_name{no, yes, yes, yes, yes, no};

// The registry's key for the table of loaded C libraries.
inline constexpr Rule<std::string_view> c_libraries_key{"_LOADLIB", "_CLIBS", "_CLIBS", "_CLIBS", "_CLIBS", "_LOADLIB"};

// The default search paths on Windows. '$' stands for the dialect's version.
inline constexpr std::string_view windows_shared_lua_path =
    R"(!\lua\?.lua;!\lua\?\init.lua;!\?.lua;!\?\init.lua;)"
    R"(!\..\share\lua\$\?.lua;!\..\share\lua\$\?\init.lua;.\?.lua;.\?\init.lua)";
inline constexpr Rule<std::string_view> windows_lua_path{R"(.\?.lua;!\lua\?.lua;!\lua\?\init.lua;!\?.lua;!\?\init.lua)",
                                                         R"(!\lua\?.lua;!\lua\?\init.lua;!\?.lua;!\?\init.lua;.\?.lua)",
                                                         windows_shared_lua_path,
                                                         windows_shared_lua_path,
                                                         windows_shared_lua_path,
                                                         R"(.\?.lua;!\lua\?.lua;!\lua\?\init.lua;)"};
inline constexpr std::string_view windows_local_c_path = R"(.\?.dll;!\?.dll;!\loadall.dll)";
inline constexpr std::string_view windows_shared_c_path = R"(!\?.dll;!\..\lib\lua\$\?.dll;!\loadall.dll;.\?.dll)";
inline constexpr Rule<std::string_view> windows_c_path{windows_local_c_path,  R"(!\?.dll;!\loadall.dll;.\?.dll)",
                                                       windows_shared_c_path, windows_shared_c_path,
                                                       windows_shared_c_path, windows_local_c_path};

// package.config ends with a line break.
inline constexpr Flag config_ends_line{no, yes, yes, yes, yes, yes};

// LUA_PATH_5_4 and its like go before the environment variables without a version.
inline constexpr Flag has_versioned_variables{no, yes, yes, yes, yes, no};

// The default paths start with the working folder, and do not end with it.
inline constexpr Flag working_folder_goes_first{yes, no, no, no, no, yes};

// The default path has "./?/init.lua".
inline constexpr Flag searches_local_init_file{no, no, yes, yes, yes, no};

// Only the first ";;" of LUA_PATH becomes the default path, and leaves no empty template at either end.
inline constexpr Flag inserts_default_path_once{no, no, no, yes, yes, no};

// A search puts the name into the whole path before it splits that, and tries empty templates too.
inline constexpr Flag expands_path_before_splitting{no, no, no, yes, yes, no};

}  // namespace perigee::rule
