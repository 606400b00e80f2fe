"""What puts our robots into Gazebo, and its models into the scene. launch/gazebo.launch.py uses it."""
