"""A fan's curve from a catalogue table or a test sheet."""
