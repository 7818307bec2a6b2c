api_headers = {}
api_header_folders = {}
api_releases = {}
api_dialects = ['5.1', '5.2', '5.3', '5.4', '5.5']
foreach dialect : api_dialects
  subdir('lua' + dialect)
endforeach
subdir('luajit')

# The functions that not every dialect has, under those that do.
limited_functions = {
  '5.1': ['lua_setlevel'],
  '5.1 5.2 5.3 5.4 luajit': ['luaL_openlibs'],
  '5.1 5.2 5.3 luajit': ['lua_newuserdata'],
  '5.1 5.2 luajit': ['lua_insert', 'lua_remove', 'lua_replace', 'luaL_openlib'],
  '5.1 luajit': ['lua_call', 'lua_cpcall', 'lua_equal', 'lua_getfenv', 'lua_lessthan', 'lua_objlen', 'lua_pcall',
                 'lua_setfenv', 'lua_tointeger', 'lua_tonumber', 'lua_yield', 'luaL_findtable', 'luaL_loadbuffer',
                 'luaL_loadfile', 'luaL_prepbuffer', 'luaL_register', 'luaL_typerror'],
  '5.2': ['lua_getctx', 'lua_pushunsigned', 'lua_tounsignedx', 'luaL_checkunsigned', 'luaL_optunsigned'],
  '5.2 5.3': ['lua_getuservalue', 'lua_setuservalue', 'luaopen_bit32'],
  '5.2 5.3 5.4 5.5': ['lua_absindex', 'lua_arith', 'lua_callk', 'lua_compare', 'lua_getglobal', 'lua_len', 'lua_pcallk',
                      'lua_rawgetp', 'lua_rawlen', 'lua_rawsetp', 'lua_setglobal', 'lua_yieldk', 'luaL_buffinitsize',
                      'luaL_checkversion_', 'luaL_getsubtable', 'luaL_len', 'luaL_prepbuffsize', 'luaL_pushresultsize',
                      'luaL_requiref', 'luaL_tolstring', 'luaopen_coroutine'],
  '5.2 5.3 5.4 5.5 luajit': ['lua_copy', 'lua_tointegerx', 'lua_tonumberx', 'lua_upvalueid', 'lua_upvaluejoin',
                             'lua_version', 'luaL_execresult', 'luaL_fileresult', 'luaL_loadbufferx', 'luaL_loadfilex',
                             'luaL_setfuncs', 'luaL_setmetatable', 'luaL_testudata', 'luaL_traceback'],
  '5.2 luajit': ['luaL_pushmodule'],
  '5.3 5.4 5.5': ['lua_geti', 'lua_isinteger', 'lua_rotate', 'lua_seti', 'lua_stringtonumber', 'luaopen_utf8'],
  '5.3 5.4 5.5 luajit': ['lua_isyieldable'],
  '5.4': ['lua_resetthread', 'lua_setcstacklimit'],
  '5.4 5.5': ['lua_closeslot', 'lua_closethread', 'lua_getiuservalue', 'lua_newuserdatauv', 'lua_setiuservalue',
              'lua_setwarnf', 'lua_toclose', 'lua_warning', 'luaL_addgsub', 'luaL_typeerror'],
  '5.5': ['lua_numbertocstring', 'lua_pushexternalstring', 'luaL_alloc', 'luaL_makeseed', 'luaL_openselectedlibs'],
  'luajit': ['lua_loadx', 'luaJIT_profile_dumpstack', 'luaJIT_profile_start', 'luaJIT_profile_stop', 'luaJIT_setmode',
             'luaJIT_version_2_1_0_beta3', 'luaopen_bit', 'luaopen_ffi', 'luaopen_jit', 'luaopen_string_buffer'],
}
absent_functions = {}
absent_function_literals = []
foreach dialect : api_dialects + ['luajit']
  names = []
  foreach owners, functions : limited_functions
    names += dialect in owners.split() ? [] : functions
  endforeach
  absent_functions += {dialect: names}
  absent_function_literals += '"@0@"'.format(' '.join(names))
endforeach

# One implementation serves all dialects. Its functions call each other directly, although they are exported.
api_library = static_library('perigee_capi',
                             'arguments.cpp', 'border.cpp', 'buffers.cpp', 'builtin_pointers.cpp', 'calls.cpp',
                             'chunks.cpp', 'coroutines.cpp', 'debug.cpp', 'functions.cpp', 'hooks.cpp', 'messages.cpp',
                             'modules.cpp', 'objects.cpp', 'operators.cpp', 'references.cpp', 'slots.cpp', 'stack.cpp',
                             'standard_libraries.cpp', 'states.cpp', 'tables.cpp', 'userdata.cpp', 'values.cpp',
                             'environments.cpp', 'perigee_modules.cpp', 'window_buffer.cpp', 'cleanups.cpp',
                             'exceptions.cpp', 'luajit.cpp', 'luajit_profiler.cpp',
                             cpp_args: vm_tuning + cpp.get_supported_arguments('-fno-semantic-interposition'),
                             include_directories: api_headers['5.4'], implicit_include_directories: false,
                             override_options: ['unity=on', 'unity_size=100'], dependencies: [compiler, vm])

# What a command needs to load C modules.
command_flavor = static_library('perigee_command_flavor', 'command_flavor.cpp', own_symbols_source,
                                cpp_args: '-DPERIGEE_ABSENT_FUNCTIONS=' + ','.join(absent_function_literals),
                                override_options: small_code,
                                include_directories: api_headers['5.4'], implicit_include_directories: false,
                                dependencies: vm)
exports_of_command = (host_machine.system() == 'darwin' ? '-rdynamic'
                      : '-Wl,--dynamic-list=' + meson.current_source_dir() / 'command.exports')
if host_machine.system() == 'windows'
  exports_of_command = ['-Wl,--export-all-symbols', '-Wl,--version-script=' + meson.current_source_dir() / 'windows/command.map']
endif
c_modules = declare_dependency(link_whole: [api_library, command_flavor],
                               link_args: exports_of_command,
                               dependencies: [compiler, vm])

if host_machine.system() == 'windows'
  subdir('windows')
  subdir_done()
endif

# A static `lua` has a C library of its own, which no host shares. The libraries need the GNU linker's features.
if meson.get_external_property('static', false) or host_machine.system() == 'darwin'
  subdir_done()
endif

# The pkg-config files find the prefix from their own place, so an installation can be moved.
way_to_prefix = ['..']
foreach folder : get_option('libdir').split('/')
  way_to_prefix += '..'
endforeach
host_libraries = ['-lstdc++', '-lm', '-ldl', '-lpthread'] + libffi_for_hosts
pkgconfig_folder = get_option('libdir') / 'pkgconfig'

seal_library = [find_program(meson.project_source_root() / 'scripts/support/seal_library.sh'),
                find_program('nm'), find_program('objcopy')]
behind_api = [vm_library, codegen_library, syntax_library, bytecode_library, support_library]

# Under their names in Debian. `key` finds one in static_lua and shared_lua.
libraries = []
foreach dialect : api_dialects
  foreach suffix : ['', '-c++']
    name = 'lua' + dialect + suffix
    libraries += {'key': dialect + suffix, 'name': name, 'dialect': dialect, 'language': dialect, 'title': 'Lua ' + dialect,
                  'version': '0.0.0', 'exports': 'exports.map.in', 'headers': 'lua' + dialect, 'package': name,
                  'aliases': ['lua-' + dialect + suffix, name.replace('.', '')]}
  endforeach
endforeach
libraries += {'key': 'luajit', 'name': 'luajit-5.1', 'dialect': 'luajit', 'language': '5.1', 'title': 'LuaJIT 2.1',
              'version': '2.1.0', 'exports': 'luajit.map.in', 'headers': 'luajit-2.1', 'package': 'luajit', 'aliases': []}

static_lua = {}
shared_lua = {}
installed_libraries = []
foreach library : libraries
  name = library['name']
  dialect = library['dialect']
  is_cpp = name.endswith('-c++')
  flavor = static_library('perigee_flavor_' + name, 'library_flavor.cpp',
                          cpp_args: ['-DPERIGEE_DIALECT="@0@"'.format(dialect), '-DPERIGEE_IS_CPP_LIBRARY=@0@'.format(is_cpp)],
                          include_directories: api_headers[dialect], implicit_include_directories: false, dependencies: vm)
  parts = [flavor, api_library]
  exports = configure_file(input: library['exports'], output: name + '.map',
                           configuration: {'DIALECT': dialect, 'ABSENT': '; '.join(absent_functions[dialect])})

  # These have the names of Debian's libraries, so they lie where the loader does not look by itself.
  shared = shared_library(name, link_whole: parts, dependencies: dl, version: library['version'],
                          link_args: ['-Wl,--version-script=' + meson.current_build_dir() / name + '.map',
                                      '-Wl,-Bsymbolic-functions'],
                          link_depends: exports, install: true, install_dir: get_option('libdir') / 'perigee')
  sealed = custom_target(output: name + '.o',
                         command: [seal_library, shared, '@OUTPUT@', cpp.cmd_array(),
                                   '-Wl,--whole-archive', parts, '-Wl,--no-whole-archive', behind_api])
  archive = static_library(name, sealed, link_language: 'cpp', install: true)
  shared_lua += {library['key']: shared}
  static_lua += {library['key']: archive}
  installed_libraries += [shared, archive]

  # An installation finds this before the archive. In the build it must not take the shared library's place.
  link_script = configure_file(input: 'liblua.ld.in', output: name + '.ld',
                               configuration: {'NAME': name, 'LIBRARIES': ' '.join(host_libraries)})
  install_data(link_script, rename: 'lib' + name + '.so', install_dir: get_option('libdir'))

  if not is_cpp
    folder = api_header_folders[dialect]
    install_headers('include/lauxlib.h', folder / 'luaconf.h', folder / 'lualib.h', 'include/lua.hpp', 'include/perigee.h',
                    dialect == 'luajit' ? 'include/luajit/luajit.h' : [], subdir: library['headers'])
  endif
  configure_file(input: 'lua.pc.in', output: library['package'] + '.pc', install_dir: pkgconfig_folder,
                 configuration: {'PREFIX': '/'.join(way_to_prefix), 'LIBDIR': get_option('libdir'),
                                 'INCLUDEDIR': get_option('includedir'), 'HEADERS': library['headers'], 'NAME': name,
                                 'LANGUAGE': library['language'], 'TITLE': library['title'],
                                 'RELEASE': api_releases[dialect], 'VERSION': meson.project_version(),
                                 'LIBRARIES': ' '.join(host_libraries)})
  foreach alias : library['aliases']
    install_symlink(alias + '.pc', pointing_to: library['package'] + '.pc', install_dir: pkgconfig_folder)
  endforeach
endforeach
