# A moveit_msgs/PlanningScene. An object with no frame is in the robot's root frame.
world:
  collision_objects:
    - id: table
      pose: {position: [0.3, 0, -0.03]}
      primitives: [{type: box, dimensions: [1.4, 1.8, 0.04]}]
    - id: post
      pose: {position: [0.6, 0, 0.3]}
      primitives: [{type: cylinder, dimensions: [0.6, 0.05]}]
