"""From a case file to a checked, frozen case in SI units."""
