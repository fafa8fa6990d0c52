"""What a grid could mean: candidates and the evidence for each. Nothing here sees the options or decides."""
