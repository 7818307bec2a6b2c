# The DLLs have the names of stock Lua's. Each has the whole VM, so a host needs no other file.
foreach dialect : api_dialects
  name = 'lua' + dialect.replace('.', '')
  flavor = static_library('perigee_flavor_' + name, '../library_flavor.cpp',
                          cpp_args: '-DPERIGEE_DIALECT="@0@"'.format(dialect),
                          include_directories: api_headers[dialect], implicit_include_directories: false, dependencies: vm)
  exports = configure_file(input: '../exports.map.in', output: name + '.map',
                           configuration: {'DIALECT': dialect, 'ABSENT': '; '.join(absent_functions[dialect])})
  shared_library(name, link_whole: [flavor, api_library], dependencies: dl, name_prefix: '', link_depends: exports,
                 link_args: ['-Wl,--export-all-symbols', '-Wl,--version-script=' + meson.current_build_dir() / name + '.map'],
                 install: true)

  folder = '..' / api_header_folders[dialect]
  install_headers(folder / 'lauxlib.h', folder / 'luaconf.h', folder / 'lualib.h', '../include/lua.hpp',
                  '../include/perigee.h', subdir: 'lua' + dialect)
endforeach
