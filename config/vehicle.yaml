# The vehicle of urdf/umbra_vehicle.urdf. Its body fits in 0.3 m and it can turn on 0.5 m. Planning for a little
# more of each leaves its controller a margin for error.
/**:
  ros__parameters:
    robot_radius: 0.35
    turning_radius: 0.6
    speed: 1.0
    deceleration: 1.5
