# ros2_control for the vehicle in Gazebo. Its odometry comes from Gazebo itself.
controller_manager:
  ros__parameters:
    update_rate: 100
    joint_state_broadcaster:
      type: joint_state_broadcaster/JointStateBroadcaster
    base_controller:
      type: diff_drive_controller/DiffDriveController

base_controller:
  ros__parameters:
    left_wheel_names: [front_left_axle, rear_left_axle]
    right_wheel_names: [front_right_axle, rear_right_axle]
    wheel_separation: 0.31
    wheel_radius: 0.07
    enable_odom_tf: false
    linear.x.has_acceleration_limits: true
    linear.x.max_acceleration: 2.0
