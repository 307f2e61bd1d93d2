"""Fronts and plans as files: exports for programs, and hand-outs for the floor."""
