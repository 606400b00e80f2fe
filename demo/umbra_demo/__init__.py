"""A simulated arm and vehicle, and a director who drops obstacles on their paths."""
