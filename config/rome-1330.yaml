# Rome with the 1,330 zones of the paper's future work: the 130-line scenario, and a design for today's money.
name: rome-1330
lines: [130]
algorithms: [annealing]
seeds: [1]

city:
  source: rome
  rome_zones: 1330

# As in config/rome.yaml, and not fitted again, so that the zones are all that differs.
model:
  unsatisfied_penalty: 128.3

# PSO and the GA use these if you add them to `algorithms`. Each takes about five times as long as annealing.
search:
  population: 50
  iterations: 500

annealing:
  evaluations: 5000
