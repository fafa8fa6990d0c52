"""The models' equations and their papers' claims, a folder for each family. Nothing here imports `analysis`."""
