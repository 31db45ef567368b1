"""Fields, operators and their vertices, projectors and kinematics."""
