"""The arm in MuJoCo, behind FollowJointTrajectory and /clock. The simulator alone judges contact."""
