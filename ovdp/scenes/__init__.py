"""Denoising and unmixing of a scene that is too large to hold, by overlapping tiles on Dask.

`run.py` goes through the stages: scan the scene, estimate what belongs to all of it from a sample, find the
least radii or the stripes, solve the tiles, and join them. docs/scenes.md says what differs from a whole run.
"""
