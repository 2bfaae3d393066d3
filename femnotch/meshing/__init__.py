"""From an outline to curved, graded triangles. The only code that imports gmsh."""
