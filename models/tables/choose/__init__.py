"""From candidates to one reading: as the user says, or as the evidence singles out, or else by asking."""
