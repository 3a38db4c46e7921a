# What each budget buys on Rome: four designs, each scored with crowding too, and none of the paper's searches.
name: rome-budgets
study: false

city:
  source: rome

# As in rome.yaml.
model:
  unsatisfied_penalty: 128.3

design:
  budgets: [50%, 75%, 100%, 115%]
