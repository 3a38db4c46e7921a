# Seattle's buses at midday: demand fitted to spring's counts, a forecast of autumn, and two designs.
# See docs/seattle.md. For other hours, change `name` and `city.seattle_period`.
name: seattle
study: false

city:
  source: seattle

model:
  # Of 5, 10 and 15, this gives the least error on spring's routes left out.
  transfer_penalty: 10
  # As an import of the day sets it, from the lengths of today's lines.
  max_length: 32
