# Seattle's buses at midday: demand fitted to spring's counts, a forecast of autumn, and two designs.
# See docs/seattle.md. For other hours, change `name` and `city.seattle_period`.
name: seattle
study: false

city:
  source: seattle

# Of 5, 10 and 15, this gives the least error on spring's routes left out.
model:
  transfer_penalty: 10
