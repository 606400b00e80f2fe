"""Judges an arm's trajectory with Pinocchio and Coal. It shares no code with the planner."""
