"""The time, memory and quality of runs by tiles, for docs/scenes.md."""
