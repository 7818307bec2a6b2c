vm_sources += files('debug.cpp', 'function_info.cpp', 'lua_hooks.cpp')
