# The DLLs have the names of stock Lua's. Each has the whole VM, so a host needs no other file.
dll_parts = {}
dll_arguments = {}
foreach dialect : api_dialects + ['luajit']
  is_luajit = dialect == 'luajit'
  flavor = static_library('perigee_flavor_' + dialect, '../library_flavor.cpp',
                          cpp_args: ['-DPERIGEE_DIALECT="@0@"'.format(dialect), '-DPERIGEE_IS_CPP_LIBRARY=false'],
                          include_directories: api_headers[dialect], implicit_include_directories: false, dependencies: vm)
  configure_file(input: is_luajit ? '../luajit.map.in' : '../exports.map.in', output: dialect + '.map',
                 configuration: {'DIALECT': dialect, 'ABSENT': '; '.join(absent_functions[dialect])})
  dll_parts += {dialect: [flavor, api_library]}
  dll_arguments += {dialect: ['-Wl,--export-all-symbols',
                              '-Wl,--version-script=' + meson.current_build_dir() / dialect + '.map']}

  folder = '..' / api_header_folders[dialect]
  install_headers('../include/lauxlib.h', folder / 'luaconf.h', folder / 'lualib.h', '../include/lua.hpp', '../include/perigee.h',
                  is_luajit ? '../include/luajit/luajit.h' : [], subdir: is_luajit ? 'luajit-2.1' : 'lua' + dialect)
endforeach

foreach dialect : api_dialects
  shared_library('lua' + dialect.replace('.', ''), link_whole: dll_parts[dialect], link_args: dll_arguments[dialect],
                 dependencies: dl, name_prefix: '', install: true)
endforeach
subdir('luajit')
