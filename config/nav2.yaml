# Umbra as the planner of a Nav2 bring-up, for the robot of Nav2's own nav2_params.yaml. See docs/nav2.md.
/**:
  ros__parameters:
    # As for global_costmap. A polygon goes in `footprint`.
    robot_radius: 0.22
    global_frame: map
    robot_base_frame: base_link

    # A differential drive. A car has its tightest turn here, and may set `reverse`.
    turning_radius: 0.0
    reverse: false
    speed: 0.5
    deceleration: 2.5

    # The planner_id that the stock behaviour trees send.
    planner_plugins: [GridBased]
    max_planning_time: 5.0
    # The cost preference reshapes the path anyway, so time spent on its length would be lost.
    improve_time: 0.0
    allow_unknown: true
    cost_weight: 2.0

    # The controller's goal checker adds its own tolerance to these.
    goal_tolerance: 0.2
    yaw_tolerance: 0.1
