# A cart that only drives forwards crosses a yard between racks.
version: 1
vehicle:
  map: maps/yard.yaml
  start: [1.5, 1.5, 0]
  goal: [14.5, 8.5, 1.57]
  turning_radius: 0.8
  footprint: [[0.5, 0.3], [-0.3, 0.3], [-0.3, -0.3], [0.5, -0.3]]
