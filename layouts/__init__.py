"""What is on the page. Nothing here solves."""
