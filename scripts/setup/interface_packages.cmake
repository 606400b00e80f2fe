# Works out the interface packages that r2r must make bindings for. r2r binds every type of each package that it is
# given and adds no other package, so a type that contains one from an unlisted package does not compile.

# Sets `result` to the <depend> entries of a package.xml that are interface packages, by ROS's naming convention.
function(declared_interface_packages result manifest)
  file(READ "${manifest}" text)
  string(REGEX MATCHALL "<depend>[a-z0-9_]+_(interfaces|msgs|srvs)</depend>" packages "${text}")
  list(TRANSFORM packages REPLACE "</?depend>" "")
  set(${result} ${packages} PARENT_SCOPE)
endfunction()

# Sets `result` to the packages whose types an installed package's types contain. Its IDL files say that, whatever
# its package.xml declares. As for r2r, the first prefix that has the package counts.
function(contained_interface_packages result package)
  string(REPLACE ":" ";" prefixes "$ENV{AMENT_PREFIX_PATH}")
  foreach(prefix ${prefixes})
    set(index "${prefix}/share/ament_index/resource_index/rosidl_interfaces/${package}")
    if(EXISTS "${index}")
      file(STRINGS "${index}" files REGEX "\\.idl$")
      set(contained "")
      foreach(file ${files})
        file(STRINGS "${prefix}/share/${package}/${file}" includes REGEX "^[ \t]*#include")
        list(TRANSFORM includes REPLACE "^[^\"<]*[\"<]([^/]+)/.*" "\\1")
        list(APPEND contained ${includes})
      endforeach()
      set(${result} ${contained} PARENT_SCOPE)
      return()
    endif()
  endforeach()
  message(FATAL_ERROR "The interface package ${package} is not installed. Source ROS, and run rosdep install.")
endfunction()

# Sets `result` to the sorted list of the interface packages of a package.xml and all that they contain, at any depth.
function(derive_interface_packages result manifest)
  declared_interface_packages(pending "${manifest}")
  set(found "")
  while(pending)
    list(POP_FRONT pending package)
    list(APPEND found ${package})
    contained_interface_packages(contained ${package})
    list(APPEND pending ${contained})
    list(REMOVE_ITEM pending ${found})
  endwhile()
  list(SORT found)
  set(${result} ${found} PARENT_SCOPE)
endfunction()
