# Seattle's buses from 05:00 to 22:00, on spring's counts: the day's design, today's routes with new
# headways, and midday's design with headways for the rest. See docs/seattle.md.
name: seattle-day
study: false

city:
  source: seattle
  seattle_period: day

# As in seattle.yaml.
model:
  transfer_penalty: 10
  max_length: 32
