# A Dubins vehicle drives between two rows of obstacles, until a third closes the lane.
version: 1
world:
  bounds: [[0, 30], [0, 20]]
  turning_radius: 1.5
  robot_radius: 0.3
  start: [2, 10, 0]
  goal: [28, 10, 0]
  obstacles:
    - polygon: [[6, 3], [11, 4], [10, 8], [8, 6], [6, 7]]
    - polygon: [[7, 13], [11, 12], [10, 17]]
    - box: [[16, 20], [4, 8]]
    - polygon: [[15, 12], [20, 12.5], [21, 15], [17, 16]]
    - ball: {centre: [24, 4], radius: 1.5}
additions:
  - at: 3
    obstacles:
      - box: [[17, 18.5], [7, 13]]
