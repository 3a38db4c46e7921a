# The same check as rome-120.yaml, on an imported city.
name: porto-alegre-60
study: false

city:
  source: porto_alegre
  zones: 60

# As an import sets it, from the lengths of today's lines.
model:
  max_length: 31
