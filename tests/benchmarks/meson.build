test('The statistics of a comparison', python, args: files('test_comparison.py'), suite: ['benchmarks', 'release-only'],
     timeout: 120)
test('The corpus and its commands', python, args: [files('test_corpus.py'), lua_command],
     suite: ['benchmarks', 'release-only'], timeout: 120)
