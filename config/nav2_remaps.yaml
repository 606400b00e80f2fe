# The remapping rules that launch/nav2.launch.py applies to a Nav2 bring-up. Each begins with the node that it is for.

# Nav2's planner server stays, for its global costmap, but under other names. An action is remapped part by part.
planner_server:compute_path_to_pose/_action/send_goal: planner_server/compute_path_to_pose/_action/send_goal
planner_server:compute_path_to_pose/_action/get_result: planner_server/compute_path_to_pose/_action/get_result
planner_server:compute_path_to_pose/_action/cancel_goal: planner_server/compute_path_to_pose/_action/cancel_goal
planner_server:compute_path_to_pose/_action/feedback: planner_server/compute_path_to_pose/_action/feedback
planner_server:compute_path_to_pose/_action/status: planner_server/compute_path_to_pose/_action/status
planner_server:is_path_valid: planner_server/is_path_valid

# RViz's goals are bt_navigator's to follow, and the scan is in the costmap already.
umbra:goal_pose: umbra/goal_pose
umbra:scan: umbra/scan

# Nav2 keeps TF within the robot's namespace.
umbra:/tf: tf
umbra:/tf_static: tf_static
