"""Periodic solutions of any model, found by shooting. From the ground up:

equations    the model as ordinary differential equations, and the compiled loop that steps them
grid         the elements in age
dynamics     what a model must provide
flow         the map from a state to the state some time later
krylov       leading eigenvalues of a map that is known only by its action
invasion     the Floquet exponent of the infection-free state
shooting     one periodic solution, and its multipliers
attractor    where a long run ends up
branches     periodic solutions along the strength, and their bifurcations
"""
