format_version: 1

# The study that runs by default. Pick another with `snakemake --cores 4 --config study=panel`.
# `--config` also overrides its fields: seeds=5 iterations=20000 'instances=[coord20-*]'.
# `--config rerun=starved` repeats the runs that the report marks as starved of CPU.
study: demo

# A study solves each instance with each algorithm and seed, and writes reports/NAME/index.html.
# To add one, copy an entry. Studies share the runs that they have in common.
#
#   instances   sets (barreto, prodhon, tuzun, schneider), names from instances/catalogue.csv or
#               from `generated` below, or paths of your own files and folders. Globs work.
#               instances/README.md lists further sets. To say how tables are read:
#               {path: my-network, columns: {demand: Weight (kg)}, ignore: [Notes], strict: true}
#   algorithms  presets (see `clrp solve --help`), or names from `variants` below
#   seeds       runs of each, numbered from 1
#   a budget    one of `iterations`, `seconds` and `seconds_per_customer`; without one, each
#               preset's own. Only `iterations` gives the same routes on every machine and run.
#   sweep       optional: run each algorithm with each value, as in {mutation_rate: [0, 0.15, 0.3]}
#   only        optional: keep an algorithm to some of the instances
#   bounds      optional: prove a lower bound for each instance, as in {seconds: 60} or
#               {seconds_per_customer: 0.25}. The report gains the proven gaps.
#   tune        optional: search for better parameters, and test them on `instances`
#               (docs/studies.md#tuning)
studies:
  # Needs no network.
  demo:
    instances: [demo-*]
    algorithms: [hgamp-plus, hgamp-b]
    seeds: 3
    seconds_per_customer: 0.025

  classic:
    instances: [barreto, prodhon, tuzun]
    algorithms: [hgamp-plus, hgamp-b]
    seeds: 5

  schneider:
    instances: [schneider]
    algorithms: [hgamp-plus, hgamp-b]
    seeds: 5

  # 24 instances that span the sets, sizes and types. The solver was tuned mostly on these.
  panel:
    instances: &panel [
      coordDas150, coordMin134, coord100-10-1, coord200-10-1, coord200-10-3b, coordP131112,
      coordP121112, coordP123212, 100-10-2e, 200-10-3c, 200-15-1a, 200-15-3e, 300-15-1b, 300-20-2d,
      300-20-3a, 400-20-2e, 400-25-1d, 400-25-3c, 500-25-4b, 500-30-1e, 500-30-2c, 600-30-1a,
      600-30-2d, 600-30-4e]
    algorithms: [hgamp-plus]
    seeds: 3
    seconds_per_customer: 0.1

  # All 281 instances, once.
  benchmark:
    instances: [barreto, prodhon, tuzun, schneider]
    algorithms: [hgamp-plus]
    seeds: 1
    seconds_per_customer: 0.1

  # How far from the optimum the plans of the classic sets can be.
  proofs:
    instances: [barreto, prodhon, tuzun]
    algorithms: [hgamp-plus]
    seeds: 1
    seconds_per_customer: 0.1
    bounds: {seconds_per_customer: 1}

  # What each part of hgamp-plus is worth.
  parts:
    instances: *panel
    algorithms: [hgamp-plus, no-estimate, no-race, no-territories, no-annealing, no-recombination,
                 no-master, no-route-moves]
    seeds: 1
    seconds_per_customer: 0.01

  # Other numbers for hgamp-plus, at its default budget. It trains on instances of both panels whose
  # runs still differ in cost, and on one with longer routes.
  tune:
    instances: [300-20-3a, 400-25-3c, 500-30-1e, 600-30-2d, X-n701-k44, X-n895-k37, X-n1001-k43]
    seeds: 1
    seconds_per_customer: 0.1
    tune:
      preset: hgamp-plus
      training: [coord200-10-1, 300-15-1b, 400-20-2e, 400-25-1d, 500-25-4b,
                 X-n214-k11, X-n308-k13, X-n459-k26, X-n469-k138, X-n670-k130]
      core_hours: 4.1
      threads: 32
      parameters:
        tuning.hot: {low: 0.07, high: 0.35, log: true}
        tuning.cold: {low: 0.015, high: 0.08, log: true}
        tuning.mean_removed: {low: 6.0, high: 14.0}
        tuning.founding_effort: {low: 1.0, high: 16.0, log: true}
        tuning.converging_effort: {low: 3.0, high: 20.0, log: true}
        tuning.whole_share: {low: 0.25, high: 0.95}
        tuning.most_region_share: {low: 0.15, high: 0.5}
        tuning.visit_effort: {low: 10.0, high: 300.0, log: true}

  # Routing alone, beside PyVRP. It needs the checkout, and `pip install pyvrp==0.14.1`.
  routing:
    instances: [X-n214-k11, X-n308-k13, X-n469-k138, X-n670-k130, X-n1001-k43, Leuven1, Leuven2,
                Brussels1, p04, p08, p21, pr06, PR11A, PR11B, PR18A, PR13B, X115-HVRP, X153-FSMFD,
                X162-FSMD, X190-FSMF, X200-HD, X275-HVRP]
    algorithms: [hgamp-plus, pyvrp]
    seeds: 1
    seconds_per_customer: 0.1

  # The experiments of the paper's sections 4 and 5. See docs/reproduction.md for what it costs.
  paper:
    instances: [barreto, prodhon, tuzun, schneider]
    algorithms: &paper [
      hgamp-m, hgamp-b, hgamp-p, hgamp-b-15w, hgamp-b-45w, hgamp-m-15w, hgamp-m-45w,
      hgamp-0, hgamp-5, hgamp-15, hgamp-d, hgamp-c]
    seeds: 20
    iterations: 300000
    only: &as-in-the-paper
      hgamp-b-15w: &classic [barreto, prodhon, tuzun]
      hgamp-b-45w: *classic
      hgamp-m: [schneider]
      hgamp-p: [schneider]
      hgamp-m-15w: [schneider]
      hgamp-m-45w: [schneider]
      hgamp-0: [schneider]
      hgamp-5: [schneider]
      hgamp-15: [schneider]
      hgamp-d: [schneider]
      hgamp-c: [schneider]

  # The paper's best variant at the paper's budget, on each size and twice on each type of set S.
  paper-budget:
    instances: [100-5-4a, 100-10-4b, 200-10-3c, 200-15-1d, 300-15-1e, 300-20-2a, 400-20-3b,
                400-25-4c, 500-25-1d, 600-30-2e]
    algorithms: [hgamp-m]
    seeds: 1
    iterations: 300000

  # The same experiments at a size that two cores finish in minutes.
  paper-small:
    instances: [
      coordChrist100, coord100-5-1, coord100-5-2, coord100-5-3, coordP111112, coordP112112,
      100-10-1c, 100-10-1d, 100-10-1e, 100-10-2c, 100-10-2e, 100-10-3d, 100-10-3e, 100-10-4a,
      100-10-4b, 100-10-4c]
    algorithms: *paper
    seeds: 1
    iterations: 20000
    only: *as-in-the-paper

# A variant is a preset with other `parameters` (docs/parameters.md), its own budget, a
# `budget_factor` on the study's budget, or `threads`.
variants:
  # In the paper's study these make 150,000 and 450,000 iterations.
  hgamp-b-15w: {preset: hgamp-b, budget_factor: 0.5}
  hgamp-b-45w: {preset: hgamp-b, budget_factor: 1.5}
  hgamp-m-15w: {preset: hgamp-m, budget_factor: 0.5}
  hgamp-m-45w: {preset: hgamp-m, budget_factor: 1.5}

  no-estimate: {preset: hgamp-plus, parameters: {filters: coverage, trials: 1}}
  no-race: {preset: hgamp-plus, parameters: {race_share: 0}}
  no-territories: {preset: hgamp-plus, parameters: {territories: false}}
  no-master: {preset: hgamp-plus, parameters: {master_share: 0}}
  no-annealing: {preset: hgamp-plus, parameters: {annealing: false}}
  no-recombination: {preset: hgamp-plus, parameters: {recombination: false}}
  no-route-moves: {preset: hgamp-plus, parameters: {route_moves: false}}

  # A variant may instead run another solver, for a budget in time (docs/studies.md).
  pyvrp:
    command: >-
      python benchmarks/run_pyvrp.py {instance} --out {out} --seed {seed} --seconds {seconds}
      --version 0.14.1
    files: [benchmarks/run_pyvrp.py]

# Instances that `clrp generate` makes, in instances/demo/.
generated:
  demo-60: {customers: 60, depots: 6, seed: 1}
  demo-120: {customers: 120, depots: 10, seed: 2, clusters: 0}
  demo-200: {customers: 200, depots: 15, seed: 3, vehicle_capacity: 150}

# Reports divide a published algorithm's times by its factor: how much faster your processor is than
# theirs. These three ran on a Xeon E5-2670, and 5.2 is for the machine of
# docs/performance.md. Algorithms without a factor keep their published times.
processor_factors: {HGAMP: 5.2, TBSA_basic: 5.2, TBSA_speed: 5.2}
