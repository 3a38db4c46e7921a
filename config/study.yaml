# The default experiment with ten seeds, enough for the statistics. Published as results/published/default/.
name: default
lines: [40, 55, 85, 110, 130]
algorithms: [pso, ga, annealing]
seeds: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]

city:
  source: generated

search:
  population: 20
  iterations: 100

annealing:
  evaluations: 400
