cmake_minimum_required(VERSION 3.16)
project(umbra_planner)

# The interface packages that r2r makes bindings for: those in package.xml, and all that their types contain.
include(scripts/setup/interface_packages.cmake)
derive_interface_packages(interface_packages "${PROJECT_SOURCE_DIR}/package.xml")
foreach(package ament_cmake ament_cmake_python rosidl_default_generators ${interface_packages})
  find_package(${package} REQUIRED)
endforeach()

# Stand-ins have no C++ types, and then neither can the types of ours that contain theirs.
if(NOT TARGET moveit_msgs::moveit_msgs__rosidl_generator_cpp)
  list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "_cpp:")
endif()
file(GLOB interfaces RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS msg/*.msg srv/*.srv)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES geometry_msgs moveit_msgs std_msgs)
# CMake refuses to export a folder below the source, and numpy's headers lie there when ROS is set up in .ros/.
if(TARGET ${PROJECT_NAME}__rosidl_generator_py)
  set_property(TARGET ${PROJECT_NAME}__rosidl_generator_py PROPERTY INTERFACE_INCLUDE_DIRECTORIES "")
endif()

# r2r reads installed interfaces only, so ours are staged in a prefix of their own. It keeps its bindings for as
# long as the prefixes keep their names, so the stage is named after what the bindings are made from.
set(definitions "")
foreach(interface ${interfaces})
  file(READ "${interface}" definition)
  string(APPEND definitions "${interface}${definition}")
endforeach()
foreach(package ${interface_packages})
  ament_index_get_resource(types rosidl_interfaces ${package})
  string(APPEND definitions "${types}${${package}_VERSION}")
endforeach()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${interfaces})
string(MD5 digest "${definitions}")
set(stage "${PROJECT_BINARY_DIR}/stage/${digest}")
list(JOIN interfaces "\n" index)
file(WRITE "${stage}/share/ament_index/resource_index/rosidl_interfaces/${PROJECT_NAME}" "${index}")
file(CREATE_LINK "${PROJECT_BINARY_DIR}" "${stage}/lib" SYMBOLIC)

# An earlier install of this package, if sourced, would offer stale interfaces.
string(REPLACE ":" ";" prefixes "${stage}:$ENV{AMENT_PREFIX_PATH}")
list(REMOVE_ITEM prefixes "${CMAKE_INSTALL_PREFIX}")
list(JOIN prefixes ":" prefixes)

# Never the crate's own target/, whose binary must run without ROS.
set(UMBRA_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/target" CACHE PATH "Where cargo builds the node")
set(UMBRA_CARGO_ARGUMENTS "" CACHE STRING "More arguments for cargo build")
find_program(CARGO cargo HINTS "$ENV{HOME}/.cargo/bin")
if(NOT CARGO)
  message(FATAL_ERROR "cargo is missing. Get Rust from https://rustup.rs")
endif()
configure_file(scripts/setup/cargo-with-ros.in cargo-with-ros @ONLY)
add_custom_target(node ALL
  COMMAND sh "${PROJECT_BINARY_DIR}/cargo-with-ros" build --locked --release --features ros ${UMBRA_CARGO_ARGUMENTS}
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}" USES_TERMINAL VERBATIM)
add_dependencies(node
  ${PROJECT_NAME}__rosidl_generator_c
  ${PROJECT_NAME}__rosidl_typesupport_c
  ${PROJECT_NAME}__rosidl_typesupport_introspection_c)

foreach(folder bin lib/${PROJECT_NAME})
  install(PROGRAMS "${UMBRA_CARGO_TARGET_DIR}/release/umbra" DESTINATION ${folder})
endforeach()
# Umbra under move_group's name. The overlay is a prefix in which MoveIt's own executable is this one.
set(overlay lib/${PROJECT_NAME}/move_group_overlay)
foreach(folder lib/${PROJECT_NAME} ${overlay}/lib/moveit_ros_move_group)
  install(PROGRAMS python/umbra_launch/move_group.py DESTINATION ${folder} RENAME move_group)
endforeach()
file(WRITE "${PROJECT_BINARY_DIR}/moveit_ros_move_group" "")
install(FILES "${PROJECT_BINARY_DIR}/moveit_ros_move_group"
  DESTINATION ${overlay}/share/ament_index/resource_index/packages)
install(DIRECTORY config launch urdf worlds DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)
foreach(package umbra_launch umbra_sim umbra_demo)
  ament_python_install_package(${package} PACKAGE_DIR python/${package})
endforeach()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
