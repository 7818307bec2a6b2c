rapidjson = dependency('RapidJSON', include_type: 'system').partial_dependency(includes: true)

# The reader's settings are macros, so its file shares no unit with another.
modules_json = static_library('perigee_modules_json', 'json/decoder.cpp', 'json/encoder.cpp',
                              cpp_args: vm_arguments + vm_tuning, implicit_include_directories: false,
                              dependencies: [bytecode, rapidjson])

# luac needs some of these, and none of the modules.
modules_system = static_library('perigee_modules_system', system_sources,
                                cpp_args: vm_arguments + vm_tuning, implicit_include_directories: false,
                                override_options: ['unity=on', 'unity_size=100'] + small_code, dependencies: bytecode)

modules_library = static_library('perigee_modules',
                                 'arguments.cpp', 'handles.cpp', 'manual.cpp', 'modules.cpp', 'resources.cpp',
                                 'script_folder.cpp', 'system_calls.cpp',
                                 'fs/file_view.cpp', 'fs/fs.cpp', 'fs/glob.cpp', 'fs/paths.cpp',
                                 'fs/temporary_folder.cpp', 'fs/trees.cpp', 'fs/walk.cpp', 'fs/walker.cpp',
                                 'fs/writer.cpp',
                                 'json/json.cpp', 'json/marks.cpp',
                                 'process/child.cpp', 'process/children.cpp', 'process/command.cpp',
                                 'process/pipes.cpp', 'process/process.cpp',
                                 'time/iso8601.cpp', 'time/time.cpp',
                                 cpp_args: vm_arguments + vm_tuning, implicit_include_directories: false,
                                 override_options: unity + small_code, dependencies: bytecode)

vm_layers += [modules_json, modules_system, modules_library]

# For lua-language-server.
install_subdir('definitions', install_dir: get_option('datadir') / 'perigee')
