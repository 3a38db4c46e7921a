# Annealing that screens its moves, to set beside the plain annealing of rome.yaml.
name: rome-screening
lines: [40, 85, 130]
algorithms: [annealing]
seeds: [1]

city:
  source: rome

# As in rome.yaml.
model:
  unsatisfied_penalty: 128.3

search:
  population: 50

# A screened evaluation takes up to 1.4 times as long (benchmarks/screening.py), so these take no longer than 5,000 plain.
annealing:
  evaluations: 3500
  screen: 5
