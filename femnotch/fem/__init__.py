"""Kinematics, assembly, constraints, and the linear and Newton solvers."""
