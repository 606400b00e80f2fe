"""Simulated robots, and what runs on them: the demo, the soak test, MuJoCo and Gazebo."""
