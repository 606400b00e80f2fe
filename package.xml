<?xml version="1.0"?>
<package format="3">
  <name>umbra_planner</name>
  <version>0.1.0</version>
  <description>A motion planner for arms and Dubins vehicles: proven motion, repaired while the robot moves</description>
  <maintainer email="maintainers@example.org">Umbra maintainers</maintainer>
  <license>Apache-2.0</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>ament_cmake_python</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>
  <!-- A distribution's may be older than rust-version in Cargo.toml. Then take rustup's, and skip this key. -->
  <buildtool_depend>cargo</buildtool_depend>
  <build_depend>clang</build_depend>
  <build_depend>libclang-dev</build_depend>

  <!-- CMakeLists.txt gives r2r each <depend> whose name ends in _interfaces, _msgs or _srvs. -->
  <depend>action_msgs</depend>
  <depend>builtin_interfaces</depend>
  <depend>control_msgs</depend>
  <depend>controller_manager_msgs</depend>
  <depend>diagnostic_msgs</depend>
  <depend>geometry_msgs</depend>
  <depend>map_msgs</depend>
  <depend>moveit_msgs</depend>
  <depend>nav2_msgs</depend>
  <depend>nav_msgs</depend>
  <depend>object_recognition_msgs</depend>
  <depend>octomap_msgs</depend>
  <depend>rcl</depend>
  <depend>rcl_action</depend>
  <depend>rcl_interfaces</depend>
  <depend>rcl_logging_spdlog</depend>
  <depend>rcl_yaml_param_parser</depend>
  <depend>rcutils</depend>
  <depend>rmw</depend>
  <depend>rmw_implementation</depend>
  <depend>rosgraph_msgs</depend>
  <depend>rosidl_runtime_c</depend>
  <depend>rosidl_typesupport_c</depend>
  <depend>sensor_msgs</depend>
  <depend>shape_msgs</depend>
  <depend>std_msgs</depend>
  <depend>std_srvs</depend>
  <depend>tf2_msgs</depend>
  <depend>trajectory_msgs</depend>
  <depend>unique_identifier_msgs</depend>
  <depend>visualization_msgs</depend>

  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>rosidl_default_runtime</exec_depend>
  <exec_depend>xacro</exec_depend>

  <!-- For nav2.launch.py alone. rosdep installs it if UMBRA_WITH_NAV2 is 1. -->
  <exec_depend condition="$UMBRA_WITH_NAV2 == 1">nav2_bringup</exec_depend>

  <!-- For gazebo.launch.py alone. rosdep installs them if UMBRA_WITH_GAZEBO is 1. -->
  <exec_depend condition="$UMBRA_WITH_GAZEBO == 1">controller_manager</exec_depend>
  <exec_depend condition="$UMBRA_WITH_GAZEBO == 1">diff_drive_controller</exec_depend>
  <exec_depend condition="$UMBRA_WITH_GAZEBO == 1">gz_ros2_control</exec_depend>
  <exec_depend condition="$UMBRA_WITH_GAZEBO == 1">gz_tools_vendor</exec_depend>
  <exec_depend condition="$UMBRA_WITH_GAZEBO == 1">joint_state_broadcaster</exec_depend>
  <exec_depend condition="$UMBRA_WITH_GAZEBO == 1">joint_trajectory_controller</exec_depend>
  <exec_depend condition="$UMBRA_WITH_GAZEBO == 1">robot_state_publisher</exec_depend>
  <exec_depend condition="$UMBRA_WITH_GAZEBO == 1">ros_gz_bridge</exec_depend>
  <exec_depend condition="$UMBRA_WITH_GAZEBO == 1">ros_gz_sim</exec_depend>

  <!-- scripts/test and scripts/physics install their own tools, such as pytest and MuJoCo, at pinned versions. -->

  <member_of_group>rosidl_interface_packages</member_of_group>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
