# The arm sets off on the direct way. A ball then lands on it, and the arm goes round without stopping.
version: 1
arm:
  urdf: ../urdf/umbra_arm.urdf
  srdf: ../urdf/umbra_arm.srdf
  joint_limits: ../config/joint_limits.yaml
  group: arm
  start: {joint_1: -1.2, joint_2: 0.5, joint_3: 0, joint_4: 1.3, joint_5: 0, joint_6: 0.9, joint_7: 0}
  goal: {joint_1: 1.2, joint_2: 0.5, joint_3: 0, joint_4: 1.3, joint_5: 0, joint_6: 0.9, joint_7: 0}
additions:
  - at: 0.2
    scene: moveit/ball.yaml
