vm_sources += files('byte_set.cpp', 'character_classes.cpp', 'matcher.cpp', 'pattern.cpp', 'pattern_cache.cpp', 'reader.cpp')
