# The parser's names clash with the VM's once both namespaces are open, so this is not part of the unity file.
declarations_library = static_library('perigee_declarations', 'declarations.cpp', dependencies: compiler)

repl_library = static_library('perigee_repl',
                              'completion.cpp', 'display.cpp', 'editing_reader.cpp', 'entry.cpp', 'functions.cpp',
                              'help.cpp', 'help_pages.cpp', 'history.cpp', 'layout.cpp', 'lent_globals.cpp',
                              'line_reader.cpp', 'locals.cpp', 'manual.cpp', 'paths.cpp', 'prompt.cpp', 'repl.cpp',
                              'string_completion.cpp', 'terminal_repl.cpp',
                              override_options: unity + small_code, implicit_include_directories: false,
                              link_with: declarations_library, dependencies: [editor, running_chunks])
repl = declare_dependency(link_with: repl_library, dependencies: [editor, running_chunks])
