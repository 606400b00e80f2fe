# The arm carries its tool past the post to a pose, and keeps it level all the way, as it would a full cup.
version: 1
arm:
  urdf: ../urdf/umbra_arm.urdf
  srdf: ../urdf/umbra_arm.srdf
  joint_limits: ../config/joint_limits.yaml
  group: arm
  start: {joint_1: -1.2, joint_2: 0.5, joint_3: 0, joint_4: 1.3, joint_5: 0, joint_6: 1.3416, joint_7: 0}
  goal_pose: [0.2, 0.55, 0.35, 0, 1, 0, 0]
  orientation_tolerance: [0.01, 0.01, 3.14]
  keep_orientation: [0.1, 0.1, 3.14]
scene: moveit/table_and_post.yaml
