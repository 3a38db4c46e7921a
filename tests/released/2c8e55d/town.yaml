# Settings for this city. The limits follow today's buses or streets; the costs are tndp's defaults.
# `tndp design --config` reads `model` and `design`. The other keys, and the limits on frequency, are
# for `tndp run --config`.
# Importing again leaves this file as it is.
name: town
city:
  source: folder
  path: town
lines:
- 6
algorithms:
- annealing
model:
  min_frequency: 3
  max_frequency: 30
  min_length: 1
  max_length: 6
routes:
  c: 6
annealing:
  evaluations: 10000
