sensitivity:
  choices:
    cr3: {position: {}, particle: {pso: {cr3_draw: particle}}}
  grids: [{lines: 5, seeds: [1], vary: [cr3]}]
