# The name puts this code with the REPL's in cmd/lua/seldom_used.ld.
editor_library = static_library('perigee_repl_editor',
                                'buffer.cpp', 'editor.cpp', 'footer.cpp', 'glyphs.cpp', 'indentation.cpp', 'keys.cpp',
                                'menu.cpp', 'recall.cpp', 'row.cpp', 'screen.cpp', 'syntax.cpp', 'view.cpp',
                                override_options: unity + small_code, implicit_include_directories: false,
                                dependencies: [diagnostics, utfcpp, vm])
editor = declare_dependency(link_with: editor_library, dependencies: [diagnostics, vm])
