# The 7-joint arm swings from one side of a table to the other, past a post.
version: 1
arm:
  urdf: ../urdf/umbra_arm.urdf
  srdf: ../urdf/umbra_arm.srdf
  joint_limits: ../config/joint_limits.yaml
  group: arm
  start: {joint_1: -1.2, joint_2: 0.5, joint_3: 0, joint_4: 1.3, joint_5: 0, joint_6: 0.9, joint_7: 0}
  goal: {joint_1: 1.2, joint_2: 0.5, joint_3: 0, joint_4: 1.3, joint_5: 0, joint_6: 0.9, joint_7: 0}
scene: moveit/table_and_post.yaml
