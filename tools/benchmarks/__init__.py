"""Speed and accuracy, measured. Nothing here is a test."""
