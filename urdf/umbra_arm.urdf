<?xml version="1.0"?>
<!-- A 7-joint arm made of primitives: a spherical shoulder, an elbow and a spherical wrist.
     With every joint at zero it stands upright, 1.26 m tall. -->
<robot name="umbra_arm">
  <material name="light"><color rgba="0.85 0.85 0.88 1"/></material>
  <material name="dark"><color rgba="0.25 0.22 0.4 1"/></material>

  <link name="base_link">
    <visual><origin xyz="0 0 0.06"/><geometry><cylinder radius="0.09" length="0.12"/></geometry><material name="dark"/></visual>
    <collision><origin xyz="0 0 0.06"/><geometry><cylinder radius="0.09" length="0.12"/></geometry></collision>
  </link>

  <joint name="joint_1" type="revolute">
    <parent link="base_link"/>
    <child link="shoulder_link"/>
    <origin xyz="0 0 0.12"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" velocity="2.0" effort="100"/>
  </joint>
  <link name="shoulder_link">
    <visual><origin xyz="0 0 0.08"/><geometry><cylinder radius="0.06" length="0.16"/></geometry><material name="light"/></visual>
    <visual><origin xyz="0 0 0.2"/><geometry><sphere radius="0.075"/></geometry><material name="light"/></visual>
    <collision><origin xyz="0 0 0.08"/><geometry><cylinder radius="0.06" length="0.16"/></geometry></collision>
    <collision><origin xyz="0 0 0.2"/><geometry><sphere radius="0.075"/></geometry></collision>
  </link>

  <joint name="joint_2" type="revolute">
    <parent link="shoulder_link"/>
    <child link="upper_arm_link"/>
    <origin xyz="0 0 0.2"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.0" upper="2.0" velocity="2.0" effort="100"/>
  </joint>
  <link name="upper_arm_link">
    <visual><origin xyz="0 0 0.12"/><geometry><cylinder radius="0.055" length="0.16"/></geometry><material name="dark"/></visual>
    <collision><origin xyz="0 0 0.12"/><geometry><cylinder radius="0.055" length="0.16"/></geometry></collision>
  </link>

  <joint name="joint_3" type="revolute">
    <parent link="upper_arm_link"/>
    <child link="elbow_link"/>
    <origin xyz="0 0 0.2"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" velocity="2.0" effort="100"/>
  </joint>
  <link name="elbow_link">
    <visual><origin xyz="0 0 0.08"/><geometry><cylinder radius="0.05" length="0.16"/></geometry><material name="light"/></visual>
    <visual><origin xyz="0 0 0.2"/><geometry><sphere radius="0.065"/></geometry><material name="light"/></visual>
    <collision><origin xyz="0 0 0.08"/><geometry><cylinder radius="0.05" length="0.16"/></geometry></collision>
    <collision><origin xyz="0 0 0.2"/><geometry><sphere radius="0.065"/></geometry></collision>
  </link>

  <joint name="joint_4" type="revolute">
    <parent link="elbow_link"/>
    <child link="forearm_link"/>
    <origin xyz="0 0 0.2"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.3" upper="2.3" velocity="2.0" effort="100"/>
  </joint>
  <link name="forearm_link">
    <visual><origin xyz="0 0 0.12"/><geometry><cylinder radius="0.045" length="0.16"/></geometry><material name="dark"/></visual>
    <collision><origin xyz="0 0 0.12"/><geometry><cylinder radius="0.045" length="0.16"/></geometry></collision>
  </link>

  <joint name="joint_5" type="revolute">
    <parent link="forearm_link"/>
    <child link="wrist_link"/>
    <origin xyz="0 0 0.2"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" velocity="2.5" effort="20"/>
  </joint>
  <link name="wrist_link">
    <visual><origin xyz="0 0 0.07"/><geometry><cylinder radius="0.04" length="0.14"/></geometry><material name="light"/></visual>
    <visual><origin xyz="0 0 0.17"/><geometry><sphere radius="0.05"/></geometry><material name="light"/></visual>
    <collision><origin xyz="0 0 0.07"/><geometry><cylinder radius="0.04" length="0.14"/></geometry></collision>
    <collision><origin xyz="0 0 0.17"/><geometry><sphere radius="0.05"/></geometry></collision>
  </link>

  <joint name="joint_6" type="revolute">
    <parent link="wrist_link"/>
    <child link="flange_link"/>
    <origin xyz="0 0 0.17"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.0" upper="2.0" velocity="2.5" effort="20"/>
  </joint>
  <link name="flange_link">
    <visual><origin xyz="0 0 0.065"/><geometry><cylinder radius="0.035" length="0.05"/></geometry><material name="dark"/></visual>
    <collision><origin xyz="0 0 0.065"/><geometry><cylinder radius="0.035" length="0.05"/></geometry></collision>
  </link>

  <joint name="joint_7" type="revolute">
    <parent link="flange_link"/>
    <child link="hand_link"/>
    <origin xyz="0 0 0.09"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.0" upper="3.0" velocity="3.0" effort="20"/>
  </joint>
  <link name="hand_link">
    <visual><origin xyz="0 0 0.04"/><geometry><box size="0.05 0.11 0.08"/></geometry><material name="light"/></visual>
    <collision><origin xyz="0 0 0.04"/><geometry><box size="0.05 0.11 0.08"/></geometry></collision>
  </link>

  <joint name="tool_joint" type="fixed">
    <parent link="hand_link"/>
    <child link="tool"/>
    <origin xyz="0 0 0.08"/>
  </joint>
  <link name="tool"/>
</robot>
