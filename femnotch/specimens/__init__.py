"""Shapes: outlines, named edges, notch sites, and how each is held and loaded."""
