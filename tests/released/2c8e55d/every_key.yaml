# Every key of 2c8e55d that goes with a study of a city, none at its default if it has another value.
name: town
lines: [4]
algorithms: [pso, ga, annealing, ants]
seeds: [3]
study: false
city: {source: folder, path: town, seed: 2, zones: 10, rome_zones: 300, rome_decay: 0.1}
model:
  walk_weight: 2.2
  wait_weight: 1.3
  headway_fraction: 0.55
  transfer_penalty: 4
  unsatisfied_penalty: 140
  operator_weight: 1.1
  user_weight: 0.9
  unsatisfied_weight: 1.2
  value_of_time: 4
  cost_per_km: 2
  cost_per_hour: 35
  overload_penalty: 0.01
  vehicle_capacity: 40
  load_factor: 0.8
  crowding_exponent: 1.5
  crowding_rounds: 30
  fixed_capacity: {metro: 300}
  min_frequency: 2
  max_frequency: 20
  min_length: 1
  max_length: 18
  frequency_rounds: 4
  frequency_tolerance: 0.02
routes: {a: 4, b: 6, c: 3, max_detour: 1.6, max_overlap: 0.9}
search: {population: 4, iterations: 3, keep_lines: ["1"], max_fleet: 500, start_from_existing: true}
comparison: {base_map: "https://example.org/{z}/{x}/{y}.png", base_map_credit: Made-up tiles}
design:
  budget: 110%
  buses: null
  frequencies_only: false
  max_changes: 3
  keep: ["1"]
  keep_stops: ["2"]
  feeder: null
  feeder_km: 2
  seed: 2
  cores: 1
  moves: 150
  stops_kept: 90%
  worst_zone: 120%
  remote_stops: 0.5
  guard_unsatisfied: false
  guard_overload: false
  budgets: [1, 120%]
pso: {cr1: 0.5, cr2: 0.6, cr3: 0.4, cr3_draw: particle, stall: window}
ga: {tournament: 2, crossover: 0.8, mutations: 1.5, elite: 1}
annealing: {evaluations: 12, batch: 3, edit_routes: false, screen: 2}
ants: {evaporation: 0.2, ranks: 3, exploration: 2}
