"""The former name of `umbra_launch` and `umbra_sim`, kept for the programs and launch files that use it.

Each module only forwards. New code imports those two packages.
"""
