"""What the user describes: schedules, mixing, the population, countries, files and links."""
