<?xml version="1.0"?>
<!-- A small four-wheeled vehicle. base_link lies on the floor under its centre, x forwards.
     Seen from above it fits in a disc of 0.3 m radius, the robot_radius of config/vehicle.yaml. -->
<robot name="umbra_vehicle">
  <material name="light"><color rgba="0.85 0.85 0.88 1"/></material>
  <material name="dark"><color rgba="0.25 0.22 0.4 1"/></material>

  <link name="base_link">
    <visual><origin xyz="0 0 0.11"/><geometry><box size="0.48 0.26 0.12"/></geometry><material name="light"/></visual>
    <collision><origin xyz="0 0 0.11"/><geometry><box size="0.48 0.26 0.12"/></geometry></collision>
  </link>

  <joint name="front_left_axle" type="fixed">
    <parent link="base_link"/>
    <child link="front_left_wheel"/>
    <origin xyz="0.15 0.155 0.07" rpy="1.5707963 0 0"/>
  </joint>
  <link name="front_left_wheel">
    <visual><geometry><cylinder radius="0.07" length="0.04"/></geometry><material name="dark"/></visual>
    <collision><geometry><cylinder radius="0.07" length="0.04"/></geometry></collision>
  </link>

  <joint name="front_right_axle" type="fixed">
    <parent link="base_link"/>
    <child link="front_right_wheel"/>
    <origin xyz="0.15 -0.155 0.07" rpy="1.5707963 0 0"/>
  </joint>
  <link name="front_right_wheel">
    <visual><geometry><cylinder radius="0.07" length="0.04"/></geometry><material name="dark"/></visual>
    <collision><geometry><cylinder radius="0.07" length="0.04"/></geometry></collision>
  </link>

  <joint name="rear_left_axle" type="fixed">
    <parent link="base_link"/>
    <child link="rear_left_wheel"/>
    <origin xyz="-0.15 0.155 0.07" rpy="1.5707963 0 0"/>
  </joint>
  <link name="rear_left_wheel">
    <visual><geometry><cylinder radius="0.07" length="0.04"/></geometry><material name="dark"/></visual>
    <collision><geometry><cylinder radius="0.07" length="0.04"/></geometry></collision>
  </link>

  <joint name="rear_right_axle" type="fixed">
    <parent link="base_link"/>
    <child link="rear_right_wheel"/>
    <origin xyz="-0.15 -0.155 0.07" rpy="1.5707963 0 0"/>
  </joint>
  <link name="rear_right_wheel">
    <visual><geometry><cylinder radius="0.07" length="0.04"/></geometry><material name="dark"/></visual>
    <collision><geometry><cylinder radius="0.07" length="0.04"/></geometry></collision>
  </link>
</robot>
