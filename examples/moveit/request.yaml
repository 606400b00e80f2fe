# A moveit_msgs/MotionPlanRequest: the task of arm.yaml, for --request.
group_name: arm
start_state:
  joint_state:
    name: [joint_1, joint_2, joint_3, joint_4, joint_5, joint_6, joint_7]
    position: [-1.2, 0.5, 0, 1.3, 0, 0.9, 0]
goal_constraints:
  - joint_constraints:
      - {joint_name: joint_1, position: 1.2}
      - {joint_name: joint_2, position: 0.5}
      - {joint_name: joint_3, position: 0}
      - {joint_name: joint_4, position: 1.3}
      - {joint_name: joint_5, position: 0}
      - {joint_name: joint_6, position: 0.9}
      - {joint_name: joint_7, position: 0}
