cmake_minimum_required(VERSION 3.16)
project(control_msgs)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
set(USES action_msgs builtin_interfaces std_msgs trajectory_msgs)
foreach(package ${USES})
  find_package(${package} REQUIRED)
endforeach()

file(GLOB DEFINITIONS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(control_msgs ${DEFINITIONS} DEPENDENCIES ${USES})
ament_package()
