"""HIV by age and duration of infection."""
