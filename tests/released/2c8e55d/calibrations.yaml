calibrations:
  own:
    fit: [rome_decay, walk_weight, wait_weight, headway_fraction, transfer_penalty]
    to: {in_vehicle_hours: 50, waiting_hours: 40, access_hours: 30, boardings: 900, unsatisfied: 5}
  cut_off: {fit: [unsatisfied_penalty], to: {unsatisfied: 5}}
