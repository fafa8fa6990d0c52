"""The Outbreak view: its figures, sentences, timeline and editors."""
