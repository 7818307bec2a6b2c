vm_sources += files('graph.cpp', 'printer.cpp', 'verifier.cpp')
