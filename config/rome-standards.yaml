# What each standard costs on Rome: designs with one turned off, and with none on.
name: rome-standards
study: false

city:
  source: rome

# As in rome.yaml.
model:
  unsatisfied_penalty: 128.3

# Less than the default effort, as there are many designs. The second seed shows how much is chance.
design:
  moves: 42000

alternatives:
  all-on: {}
  all-on-seed-2: {seed: 2}
  no-termini_metres: {termini_metres: false}
  no-running_minutes: {running_minutes: false}
  no-sharpest_turn: {sharpest_turn: false}
  no-headway_standard: {headway_standard: false}
  no-service_kept: {service_kept: false}
  no-stop_room: {stop_room: false}
  no-residents_kept: {residents_kept: false}
  no-load_standard: {load_standard: false}
  all-off: {standards: false}
