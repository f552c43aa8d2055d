analyzer:
  language:
    strict-casts: true
    strict-inference: true
    strict-raw-types: true
  exclude:
    - node_modules/**
    - dist/**
    - .test-output/**
    # Their marked lines are alternatives, so a case is a program only once one set is chosen.
    - test/corpus/cases/**
