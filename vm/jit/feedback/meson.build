vm_sources += files('flow.cpp', 'immutability.cpp', 'observation.cpp', 'register_effects.cpp')
