# The paper's experiment at its full size, on Rome built from public data. Takes hours.
name: rome
lines: [40, 55, 85, 110, 130]
algorithms: [pso, ga, annealing]
seeds: [1]

city:
  source: rome

# Fitted once, on the existing network: see docs/data.md.
model:
  unsatisfied_penalty: 128.3

search:
  population: 50
  iterations: 500

annealing:
  evaluations: 5000
