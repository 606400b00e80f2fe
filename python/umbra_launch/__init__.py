"""What the launch files share. It knows nothing of simulated robots."""
