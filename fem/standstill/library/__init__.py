"""What is known of each pairing's contact, against the force."""
