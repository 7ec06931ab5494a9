$schema: https://json-schema.org/draft/2020-12/schema
description: config.yaml, merged with what --config gives
type: object
required: [study, studies]
additionalProperties: false
properties:
  format_version: {description: checked before this schema as in every stored file}
  study: &name {type: string, pattern: "^[A-Za-z0-9][A-Za-z0-9_.-]*$"}

  rerun: {enum: [starved]}

  # Overrides of the chosen study's fields.
  instances: &instances
    type: [array, string]
    minItems: 1
    items:
      type: [string, object]
      minLength: 1
      required: [path]
      additionalProperties: false
      properties:
        path: &text {type: string, minLength: 1}
        columns: {type: object, additionalProperties: *text}
        ignore: &texts {type: array, items: *text}
        values: {type: object, additionalProperties: {type: [string, number]}}
        units: {type: object, additionalProperties: *text}
        as_depot: *texts
        candidates: {type: integer, minimum: 0}
        days_per_year: {type: number, minimum: 1, maximum: 366}
        strict: {type: boolean}
        decimal: {enum: [".", ","]}
        encoding: *text
        min_depots: {type: integer, minimum: 1}
        max_depots: {type: integer, minimum: 1}
        split_orders: {type: boolean}
  algorithms: &patterns {type: [array, string], minItems: 1, items: *text}
  seeds: &count {type: integer, minimum: 1}
  iterations: *count
  seconds: &positive {type: number, exclusiveMinimum: 0}
  seconds_per_customer: *positive

  studies:
    type: object
    propertyNames: *name
    additionalProperties:
      type: object
      required: [instances]
      if: {not: {required: [tune]}}
      then: {required: [algorithms]}
      additionalProperties: false
      properties:
        instances: *instances
        algorithms: *patterns
        seeds: *count
        iterations: *count
        seconds: *positive
        seconds_per_customer: *positive
        bounds:
          type: object
          minProperties: 1
          additionalProperties: false
          properties: {seconds: *positive, seconds_per_customer: *positive}
        sweep:
          type: object
          additionalProperties: {type: array, minItems: 1, uniqueItems: true}
        only:
          type: object
          additionalProperties: {type: array, minItems: 1, items: {type: string}}
        tune:
          type: object
          required: [preset, parameters, training]
          if: {not: {required: [core_hours]}}
          then: {required: [trials]}
          additionalProperties: false
          properties:
            preset: {type: string}
            training: *instances
            trials: *count
            core_hours: *positive
            threads: *count
            parameters:
              type: object
              minProperties: 1
              additionalProperties:
                type: [array, object]
                minItems: 2
                uniqueItems: true
                required: [low, high]
                additionalProperties: false
                properties: {low: {type: number}, high: {type: number}, log: {type: boolean}}

  variants:
    type: object
    propertyNames: {type: string}
    additionalProperties:
      type: object
      if: {required: [command]}
      then:
        additionalProperties: false
        properties:
          command: *text
          files: *texts
          threads: &threads {type: integer, minimum: 1, maximum: 256}
          seconds: *positive
          seconds_per_customer: *positive
          budget_factor: *positive
      else:
        required: [preset]
        additionalProperties: false
        properties:
          preset: {type: string}
          parameters: {type: object}
          threads: *threads
          iterations: *count
          seconds: *positive
          seconds_per_customer: *positive
          budget_factor: *positive

  generated:
    type: object
    propertyNames: *name
    additionalProperties:
      type: object
      required: [customers, depots]
      additionalProperties: false
      properties:
        customers: *count
        depots: *count
        seed: {type: integer, minimum: 0}
        clusters: {type: integer, minimum: 0}
        vehicle_capacity: {type: integer, minimum: 20}

  processor_factors:
    type: object
    additionalProperties: *positive
