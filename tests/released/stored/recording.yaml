# In the format in which scripts/demo records a node: a disc drives round a crate that appears after a second.
version: 1
radius: 0.3
has_arrived: true
message: ""
goal: [6, 0, 0]
motion: [[0, 0, 0, 0], [1, 1, 0, 0], [3.5, 3, 1.5, 0], [7, 6, 0, 0]]
plans:
  - [[0, 0, 0, 0], [6, 6, 0, 0]]
  - [[1, 1, 0, 0], [3.5, 3, 1.5, 0], [7, 6, 0, 0]]
changes:
  - at: 0
  - at: 1
    scene:
      world:
        collision_objects:
          - {id: stored_crate, pose: {position: [3, 0, 0.25]}, primitives: [{type: box, dimensions: [0.5, 0.5, 0.5]}]}
trees:
  - {at: 1, lines: [[[3, 1.5], [6, 0]]]}
replans:
  - {at: 1, has_stopped: false, message: "", replan_us: 120, vertices_before: 2, vertices_kept: 1}
