"""Compares two builds of Umbra: their answers, or their speed."""
