# LuaJIT's DLL has the name of Lua 5.1's, so it and its import library lie in a folder of their own.
shared_library('lua51', link_whole: dll_parts['luajit'], link_args: dll_arguments['luajit'], dependencies: dl,
               name_prefix: '', install: true, install_dir: get_option('libdir') / 'luajit')
