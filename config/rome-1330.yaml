# Rome with the 1,330 zones of the paper's future work: the 130-line scenario, and a design for today's money.
name: rome-1330
lines: [130]
algorithms: [pso, ga, annealing]
seeds: [1]

city:
  source: rome
  rome_zones: 1330

# As in config/rome.yaml, and not fitted again, so that the zones are all that differs.
model:
  unsatisfied_penalty: 128.3

search:
  population: 50
  iterations: 500

annealing:
  evaluations: 5000
