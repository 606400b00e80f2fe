# A round vehicle drives down the yard's middle aisle. A pallet is then set down in its way.
version: 1
vehicle:
  map: maps/yard.yaml
  start: [1.5, 5, 0]
  goal: [14.5, 5, 0]
  turning_radius: 0.8
  robot_radius: 0.3
  speed: 1.0
additions:
  - at: 2.0
    scene:
      world:
        collision_objects:
          - id: pallet
            pose: {position: [8, 5, 0.25]}
            primitives: [{type: box, dimensions: [1.2, 0.8, 0.5]}]
