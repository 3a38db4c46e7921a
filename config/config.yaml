# The paper's experiment on a generated city: a few minutes on two cores, and no data to fetch.
# Another config file, or --config, is laid over this one. docs/config.md lists every key.
name: default
lines: [40, 55, 85, 110, 130]
algorithms: [pso, ga, annealing]
seeds: [1]

city:
  source: generated

search:
  population: 20
  iterations: 100

annealing:
  evaluations: 400
