# A design on coarse zones, scored again on the same trips spread another way.
name: rome-120
study: false

city:
  source: rome
  rome_zones: 120

# As in rome.yaml.
model:
  unsatisfied_penalty: 128.3
