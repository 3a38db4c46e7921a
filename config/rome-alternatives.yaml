# Other seeds and wishes for today's money on Rome, and none of the paper's searches.
name: rome-alternatives
study: false

city:
  source: rome

# As in rome.yaml.
model:
  unsatisfied_penalty: 128.3

alternatives:
  seed-2: {seed: 2}
  seed-3: {seed: 3}
  20-changes: {max_changes: 20}
  frequencies-only: {frequencies_only: true}
  feeders-at-Acilia: {feeder: Acilia, feeder_km: 4}
