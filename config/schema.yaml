# Checks the config once the defaults are merged in. Unknown keys are refused at every level.
$schema: "https://json-schema.org/draft/2020-12/schema"

$defs:
  name: &name
    type: string
    pattern: '^\w([\w .+-]*[\w+-])?$'
    maxLength: 100
    description: letters, digits, spaces and . _ + -, starting with a letter or digit
  optional_name: &optional_name {<<: *name, type: [string, "null"]}
  optional_names: &optional_names {type: [array, "null"], uniqueItems: true, items: *name}
  flag: &flag {type: boolean}
  number: &number {type: number}
  positive: &positive {type: number, exclusiveMinimum: 0}
  count: &count {type: integer, minimum: 1}
  share: &share {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  number_or_auto: &number_or_auto
    type: [number, integer, string]
    pattern: "^auto$"
    description: a number or auto
  usual_occupancy: &usual_occupancy {type: number, minimum: 0.1, maximum: 0.95}
  text: &text {type: string, minLength: 1}
  section: &section {type: object, additionalProperties: false}
  file: &file
    type: [string, object]
    minLength: 1
    additionalProperties: false
    properties:
      url: {type: string, pattern: "^(https?|ftp)://.+/[^/]", description: "the address of a file"}
      sha256: {type: string, pattern: "^[0-9a-fA-F]{64}$", description: 64 hexadecimal digits}
      name: {type: string, pattern: "^[^/]+$", description: a file's name in the downloads folder}
      source: *text
      expected: *text
  optional_file: &optional_file {<<: *file, type: [string, object, "null"]}
  regions: &regions
    type: array
    uniqueItems: true
    items: {type: string, pattern: '^\S', description: "a region such as chrI:1,001-2,000"}
  reading_options: &reading_options
    fragment_lengths: {type: [array, "null"], minItems: 2, maxItems: 2, items: *count}
    footprint_lengths: {type: [array, "null"], minItems: 2, maxItems: 2, items: *count}
    read_shift:
      type: [integer, string, "null"]
      minimum: 0
      maximum: 1000
      pattern: "^estimate$"
      description: a number of bp, or estimate
    min_mapq: {type: integer, minimum: 0, maximum: 255}
    drop_duplicates: *flag
    scale: {enum: [linear, log2]}
    chain: *optional_file
    value_column: {type: [integer, string, "null"], minimum: 0, minLength: 1}
    first_base: {enum: [0, 1, null]}
    tag_frame: {enum: [molecular, stored, null]}
    templates: *optional_file
    cuts_at: {type: [number, "null"], minimum: 0, maximum: 1000}
    enriched: *flag
    with_phi: *flag
  datasets: &datasets
    type: array
    items:
      <<: *section
      required: [name, condition, signal, files]
      properties:
        <<: *reading_options
        name: *name
        condition: {enum: [in_vivo, in_vitro]}
        signal: {enum: [dyads, starts, fragments, reads, occupancy, molecules]}
        files: {type: array, minItems: 1, uniqueItems: true, items: *file}
  compare_options: &compare_options
    model: {enum: [minimal, combined, minimal_phi, combined_phi]}
  site_options: &site_options
    anchor: {enum: [centre, start, end]}
    flank: {type: integer, minimum: 10, maximum: 50000}
    group_by: &column {type: [integer, string, "null"], minimum: 1, minLength: 1}
    sort_by: *column
    tracks: *optional_names
  phi_source: &phi_source {enum: [formula, table, estimate]}
  formula: &formula
    <<: *section
    properties: {amplitude: *number, period: *positive, decay: *positive}
  numbers: &numbers {type: array, minItems: 2, maxItems: 7, uniqueItems: true, items: *number}
  widths: &widths
    <<: *section
    properties:
      sigma_upstream: &width {<<: *positive, maximum: 10000}
      sigma_downstream: *width
  barrier: &barrier
    <<: *section
    properties:
      height: {type: [number, "null"]}
      offset: {type: [number, "null"], minimum: -10000, maximum: 10000}
  barrier_model: &barrier_model
    <<: *section
    properties: {mean_energy: *number, tss: *barrier, tts: *barrier}

<<: *section
properties:
  name: *optional_name
  genome: *optional_file
  genes: *optional_file
  datasets: *datasets
  samples: {<<: *text, type: [string, "null"]}
  independent_maps: *datasets
  peers:
    type: array
    items:
      <<: *section
      required: [name, file]
      properties:
        name: *name
        file: *file
        scale: {enum: [linear, log2]}
        trained_on: {type: array, items: *name}
        held_out: {type: array, items: *text}
  compare:
    type: array
    items:
      <<: *section
      required: [name, control, treated]
      properties: {<<: *compare_options, name: *name, control: *name, treated: *name}
  compare_defaults: {<<: *section, properties: *compare_options}
  sites:
    type: array
    items:
      <<: *section
      required: [name, file]
      properties: {<<: *site_options, name: *name, file: *file}
  site_defaults: {<<: *section, properties: *site_options}
  downloads: *text
  exclude: {type: array, uniqueItems: true, items: *file}  # or typed regions
  only: {type: array, uniqueItems: true, items: *file}
  holdout: {type: array, items: *text}
  regions: *regions
  footprint: {type: integer, minimum: 10, maximum: 1000}
  dataset_defaults: {<<: *section, properties: *reading_options}
  steps:
    <<: *section
    properties:
      models: *flag
      theory: *flag
      interactions: *flag
      energies: *flag
      learned: *flag
      neural: *flag
  preprocessing:
    <<: *section
    properties:
      pile_up:
        type: [number, integer, string, "null"]
        exclusiveMinimum: 1
        pattern: "^auto$"
        description: a number, null or auto
      gap:
        type: [integer, string, "null"]
        minimum: 1
        pattern: "^auto$"
        description: a whole number, null or auto
      drop_single_counts:
        type: [boolean, string]
        pattern: "^auto$"
        description: true, false or auto
      sigma: {type: number, minimum: 0, maximum: 100}
      max_occupancy: {type: number, exclusiveMinimum: 0, maximum: 0.999999}
  phi:
    <<: *section
    properties:
      inference: *phi_source
      models: *phi_source
      formula: *formula
      table: *optional_file
      estimate:
        <<: *section
        properties:
          training_bp: *count
          mean_occupancy: *usual_occupancy
          resamples: {type: integer, minimum: 20}
  molecules:
    <<: *section
    properties:
      energy: {enum: [flat, sequence, smooth, free, null]}
      blur: {type: [number, "null"], minimum: 0, maximum: 30}
      resamples: {type: integer, minimum: 20, maximum: 2000}
  sequence:
    <<: *section
    properties:
      from: *optional_file
      train_on: *optional_name
      order: {type: integer, minimum: 1, maximum: 5}
      constrained: *flag
      training_bp: *count
  barriers:
    <<: *section
    properties:
      train_on: *optional_name
      training_bp: *count
      tss: *widths
      tts: *widths
      minimal: *barrier_model
      combined: *barrier_model
      minimal_phi: *barrier_model
      combined_phi: *barrier_model
  learned:
    <<: *section
    properties:
      train_on: *optional_names
      training_bp: {type: integer, minimum: 10000}
      mean_occupancy: {<<: *number_or_auto, minimum: 0.1, maximum: 0.95}
      phi: *flag
      cutting_bias: *flag
      motifs: {<<: *number_or_auto, type: [integer, string], minimum: 0, maximum: 128}
      penalty: {<<: *number_or_auto, exclusiveMinimum: 0}
      passes: *count
  neural:
    <<: *section
    properties:
      train_on: *optional_names
      training_bp: {type: integer, minimum: 10000}
      mean_occupancy: *usual_occupancy
      channels: {type: integer, minimum: 4, maximum: 256}
      passes: *positive
      rate: {<<: *positive, maximum: 0.1}
      weight_decay: {type: number, minimum: 0, maximum: 10}
      dropout: {type: number, minimum: 0, maximum: 0.9}
      motifs:
        type: object
        maxProperties: 256
        propertyNames: {pattern: '^.{1,100}$', description: a name of 1 to 100 characters}
        additionalProperties:
          type: string
          pattern: "^(?=(.*[^Nn]){4})[ACGTRYSWKMBDHVNacgtryswkmbdhvn]{4,16}$"
          description: a site of up to 16 IUPAC codes, at least 4 of them other than N
  intrinsic:
    <<: *section
    properties:
      train_on: *optional_names
      holdout_every: {type: [integer, "null"], minimum: 2}
      training_bp: *count
      word_length: {type: integer, minimum: 1, maximum: 4}
      penalty: *positive
      mean_occupancy: *usual_occupancy
  predict:
    <<: *section
    properties:
      models: {type: [array, "null"], minItems: 1, items: *file}
      mu: {type: [number, "null"]}
      mean_occupancy: {<<: *share, type: [number, "null"]}
  theory:
    <<: *section
    properties:
      seed: {type: integer, minimum: 0}
      seeds: *count
      length: {type: integer, minimum: 5000, maximum: 100000}
      phi: *formula
      ansatz:
        <<: *section
        properties:
          mean_energy: *number
          sd: {type: number, minimum: 0}
          well_depth: *number
          well_spacing: *count
      model_system:
        <<: *section
        properties:
          word_energy: *positive
          well_depth: *number
          well_spacing: {type: integer, minimum: 600, maximum: 5000}
          mean_energy: *number
          amplitude: *number
      phasing:
        <<: *section
        properties:
          height: *positive
          sigma: *positive
          sigma_left: *positive
          mean_energy: *number
          mean_energy_c: *number
          mean_energies: *numbers
          sigmas: {<<: *numbers, items: *positive}
          heights: {<<: *numbers, items: *positive}
          amplitudes: *numbers
  chromosome_groups: {type: [integer, "null"], minimum: 1, maximum: 1000}
  local_seconds: {type: number, minimum: 0}
  max_threads: *count
  simulation:
    <<: *section
    properties:
      seed: {type: integer, minimum: 0}
      chromosomes: {type: array, minItems: 2, items: {type: integer, minimum: 10000}}
      depth: *positive
