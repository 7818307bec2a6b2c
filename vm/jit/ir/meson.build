vm_sources += files('facts.cpp', 'folding.cpp', 'graph.cpp', 'printer.cpp', 'reducer.cpp', 'verifier.cpp')
