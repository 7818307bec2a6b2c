vm_layers += static_library('perigee_luajit', 'buffer_library.cpp', 'buffer_object.cpp', 'jit_library.cpp',
                            'luajit.cpp', 'serialization.cpp', 'table_functions.cpp',
                            cpp_args: vm_arguments + vm_tuning, implicit_include_directories: false,
                            override_options: ['unity=on', 'unity_size=100'], dependencies: [bytecode, libffi])
