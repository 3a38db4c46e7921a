city: {source: folder, path: town}
study: false
alternatives:
  headways: {buses: 20, frequencies_only: true}
  local: {feeder: C2, stops_kept: null, worst_zone: null, remote_stops: null}
