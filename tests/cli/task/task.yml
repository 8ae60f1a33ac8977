format_version: '2.0'
# café
input_files: ['bug.c']
properties:
  - property_file: memory.prp
    expected_verdict: true
options:
  language: C
  data_model: ILP32
