# A PlanningScene diff, for --add: a ball on the hand's direct way.
is_diff: true
world:
  collision_objects:
    - id: ball
      pose: {position: [0.55, 0.3, 0.45]}
      primitives: [{type: sphere, dimensions: [0.06]}]
