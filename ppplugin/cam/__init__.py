"""CAM jobs: what their toolpaths sweep, and which operations must keep their order."""
