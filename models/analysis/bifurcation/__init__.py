"""States along one parameter, which is the bifurcation diagram, and regimes over two."""
